using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4008: a <c>using</c> that ends an enlisted database transaction while the body still runs.</summary>
internal static class EnlistRules
{
    public static void Check(IEnumerable<IInvocationOperation> enlistments, Reporter report)
    {
        foreach (var argument in enlistments.SelectMany(call => call.Arguments))
        {
            if (argument.Value.Unconverted() is ILocalReferenceOperation { Local: { IsUsing: true, ContainingSymbol: IMethodSymbol owner } local } && owner.TakesTransaction())
            {
                report.Add(new Finding(Descriptors.EnlistedIsDisposed.Id, new Site(argument.Value.Syntax), local.Name) { Cause = new Site(local.DeclaringSyntaxReferences[0].GetSyntax()) });
            }
        }
    }
}
