using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4013: <c>MemberwiseClone</c> in a resource, or in a class that one derives from.</summary>
internal static class CloneRules
{
    public static void Check(IEnumerable<IInvocationOperation> clones, Hierarchy hierarchy, Reporter report)
    {
        foreach (var clone in clones)
        {
            var type = clone.Instance is IInstanceReferenceOperation
                ? clone.SemanticModel?.GetEnclosingSymbol(clone.Syntax.SpanStart)?.ContainingType : clone.Instance?.Type;
            if (type is not null && hierarchy.Subtypes(type).Prepend(type).FirstOrDefault(Resources.HasGuardedProperties) is { } resource)
            {
                report.Add(new Finding(Descriptors.UnlockedClone, new Site(clone.Syntax), resource.Name));
            }
        }
    }
}
