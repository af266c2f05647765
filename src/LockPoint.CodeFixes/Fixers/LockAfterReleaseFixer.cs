using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Ends the growing phase before the first release.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class LockAfterReleaseFixer() : Fixer("LP1001")
{
    internal override IEnumerable<Remedy> Remedies =>
        [new("Take the lock above the first release", problem => Releases.Hoist(problem).Concat(LockForAccess(problem))), Releases.DropCause];

    /// <summary>An inferred lock has no call to move, so one is written.</summary>
    private static IEnumerable<TextChange[]> LockForAccess(Problem problem)
    {
        if (problem is not { Access.Instance: { } instance, Handle: { } handle, Mode: not Mode.None }
            || problem.Node.FirstAncestorOrSelf<StatementSyntax>() is not { } statement
            || problem.Node.Ancestors().TakeWhile(node => node != statement).Any(MaySkipAnOperand))
        {
            return [];
        }

        var resource = ResourcePath.Of(instance);
        var mode = statement.Parent!.DescendantNodes().OfType<ExpressionSyntax>().Any(node => node.SpanStart >= statement.SpanStart && IsWriteTo(resource, problem.Model.GetOperation(node))) ? Mode.X : problem.Mode;
        return Releases.Above(problem, statement, [instance]).SelectMany(top => problem.AncestorLocks(handle, resource, mode.ParentNeeds())
            .Select(ancestors => Statements.InsertBefore(top, [.. ancestors, problem.Lock(handle, resource, mode)])));
    }

    private static bool IsWriteTo(ResourcePath resource, IOperation? operation) =>
        operation is IPropertyReferenceOperation { Instance: { } owner } access && access.Property.IsGuarded() && Purity.IsWritten(access) && ResourcePath.Of(owner).Key == resource.Key;

    private static bool MaySkipAnOperand(SyntaxNode node) => node is AnonymousFunctionExpressionSyntax
        || node.Kind() is SyntaxKind.ConditionalExpression or SyntaxKind.SwitchExpression or SyntaxKind.ConditionalAccessExpression
            or SyntaxKind.LogicalAndExpression or SyntaxKind.LogicalOrExpression or SyntaxKind.CoalesceExpression;
}
