using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Says which of the user's code a part of a name would run, if that could be noticed. Each answer is a phrase, or
/// null.
/// </summary>
internal sealed class UserCode(Analysis analysis, IMethodSymbol method)
{
    private CodeBase Code => analysis.Code;

    public string? OfCollection(ITypeSymbol type) => Noticed(Code.Callbacks.Behind(type));

    public string? OfKey(ITypeSymbol type) => Noticed(Code.Callbacks.Of(type, Calls.Equality | Calls.Order));

    public string? OfComparers(ITypeSymbol key) =>
        Code.Callbacks.ComparersOf(key).Select(OfCollection).FirstOrDefault(found => found is not null);

    /// <param name="member">A field, or an automatic property.</param>
    /// <param name="isWary">Whether to count an override that is made at run time, as a proxy's is.</param>
    public string? OfGetter(ISymbol member, bool isWary) =>
        member is IPropertySymbol { GetMethod: { } getter } && member.CanBeOverridden()
        && (isWary || Code.Hierarchy.Implementations(getter.OriginalDefinition).Skip(1).Any())
            ? $"an override of '{member.Name}'"
            : null;

    /// <summary>
    /// A type's initializers may run as soon as the statement that uses it is reached. Its static constructor may not.
    /// </summary>
    public string? OfStatic(ISymbol field, Gap? gap)
    {
        var type = field.ContainingType;
        var isAboutToBeUsed = gap is { IsAfter: false }
            && gap.Statement is ExpressionStatementSyntax or LocalDeclarationStatementSyntax or ReturnStatementSyntax
            && gap.Statement.DescendantTokens().Any(token => token.ValueText == field.Name);
        var runs = type.StaticConstructors.Any(constructor => !constructor.IsImplicitlyDeclared)
            || (!isAboutToBeUsed && type.GetMembers().Any(HasCallInInitializer));
        return runs && !type.Is(method.ContainingType) ? $"the static initializers of '{type.Name}'" : null;
    }

    private static bool HasCallInInitializer(ISymbol member) => member.IsStatic && member.DeclaringSyntaxReferences
        .SelectMany(part => part.GetSyntax().ChildNodes().OfType<EqualsValueClauseSyntax>())
        .SelectMany(initializer => initializer.DescendantNodes(node => node is not AnonymousFunctionExpressionSyntax))
        .Any(node => node is InvocationExpressionSyntax);

    private string? Noticed(Callee? callee) =>
        callee?.Dispatch.Targets.Select(target => target.Procedure).FirstOrDefault(CanBeNoticed) is { } found
            ? $"'{found.Symbol?.ContainingType.Name}.{found.Name}'"
            : null;

    /// <summary>Code that only computes a result can be run once more with no harm.</summary>
    private bool CanBeNoticed(Procedure procedure) =>
        analysis.Footprints.Of(procedure).Effects.Keys
            .Any(effect => effect.Kind is not (EffectKind.Foreign or EffectKind.MayRun))
        || CallGraph.Reached(procedure).Any(callee => callee.Steps.Any(step => step.Op is Op.Throw or Op.Change));
}
