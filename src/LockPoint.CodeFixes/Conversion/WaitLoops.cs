using LockPoint.CodeFixes.Reading;
using static LockPoint.CodeFixes.Conversion.Difference;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>
/// Turns <c>Monitor.Wait</c> into <c>WaitUntil</c>. The one goes on where it stopped, and the other starts the body again.
/// They agree if the section has by then changed nothing, remembers nothing, and would go round and look again.
/// </summary>
internal static class WaitLoops
{
    public static IEnumerable<Difference> Differences(LockedClass owner, InvocationExpressionSyntax wait)
    {
        if (wait.ArgumentList.Arguments.Count > 1)
        {
            return [new(wait, "WaitUntil has no timeout")];
        }

        if (LoopOf(wait) is not { } loop || owner.SectionAround(wait) is not { } section || !section.Body.Contains(loop))
        {
            return [new(wait, "the wait is not the last thing in a while loop in its own critical section")];
        }

        var model = owner.ModelOf(wait);
        var before = owner.Effects.Of(section.Body)
            .FindAll(effect => effect.Site != wait && Paths.MayFollow(model, section.Body, effect.Site, wait));
        bool IsState(Effect effect) => effect.Member is not null && owner.State.Exists(effect.Member.Is);
        bool Remembers(SyntaxNode store) =>
            model.AnalyzeDataFlow(store)?.WrittenInside
                .Any(variable => !loop.Span.Contains(variable.Locations[0].SourceSpan)) == true
            && Paths.MayFollow(model, section.Body, store, wait);

        return
        [
            .. before.Where(effect => effect.Deed == Deed.ReadsUnwatched
                || (effect.Deed == Deed.Reads && !IsState(effect) && CanChange(owner, effect.Member!)))
                .Select(effect => new Difference(
                    effect.Origin, $"a change to {Quote(effect.Origin)} would not end the wait, as it is not guarded")),
            .. loop.DescendantNodes().Where(IsStore).Where(Remembers)
                .Select(store =>
                    new Difference(store, "this value is kept over a wait, and WaitUntil starts the section afresh")),
            .. before.Exists(IsState) ? [] : (Difference[])[new(wait, "the wait rests on no guarded state")],
        ];
    }

    public static void Convert(Edits edits, InvocationExpressionSyntax wait, string handle)
    {
        var loop = LoopOf(wait)!;
        var isBare = loop.Statement == wait.Parent || loop.Statement is BlockSyntax { Statements.Count: 1 };
        if (isBare && !loop.Statement.DescendantTrivia().Any(Editing.Layout.IsComment))
        {
            edits.Replace(loop, $"{handle}.WaitUntil({Negate(edits, loop.Condition)});");
        }
        else
        {
            edits.Replace(wait, $"{handle}.WaitUntil(false)");
        }
    }

    private static WhileStatementSyntax? LoopOf(InvocationExpressionSyntax wait) => wait.Parent switch
    {
        ExpressionStatementSyntax { Parent: BlockSyntax block } statement when block.Statements.Last() == statement =>
            block.Parent as WhileStatementSyntax,
        var statement => (statement as ExpressionStatementSyntax)?.Parent as WhileStatementSyntax,
    };

    private static bool IsStore(SyntaxNode node) => node is AssignmentExpressionSyntax
        || node.Kind() is SyntaxKind.PostIncrementExpression or SyntaxKind.PreIncrementExpression
            or SyntaxKind.PostDecrementExpression or SyntaxKind.PreDecrementExpression;

    private static bool CanChange(LockedClass owner, ISymbol member) =>
        (member is IFieldSymbol { IsReadOnly: false, DeclaredAccessibility: not Accessibility.Private }
            or IPropertySymbol { SetMethod: { IsInitOnly: false, DeclaredAccessibility: not Accessibility.Private } })
        || (owner.CollectionIn(member) is { TypeKind: not TypeKind.Array })
        || owner.UsesOf(member).Any(
            use => !LockedClass.IsInConstructor(use) && owner.OperationOf(use) is { } operation && Purity.IsWritten(operation));

    private static string Negate(Edits edits, ExpressionSyntax condition)
    {
        string Both(BinaryExpressionSyntax binary, string sign) =>
            $"{edits.Take(binary.Left)} {sign} {edits.Take(binary.Right)}";
        string Operand(ExpressionSyntax part) =>
            part.IsKind(SyntaxKind.LogicalAndExpression) || part is ParenthesizedExpressionSyntax
            ? $"({Negate(edits, part)})"
            : Negate(edits, part);

        // With NaN or null on one side, both a < b and a >= b are false.
        bool IsOrdered(BinaryExpressionSyntax binary) => edits.Owner.OperationOf(binary) is IBinaryOperation
        {
            IsLifted: false, OperatorMethod: null, LeftOperand.Type.SpecialType: not (SpecialType.System_Single
                or SpecialType.System_Double),
        };

        return condition switch
        {
            ParenthesizedExpressionSyntax inner => Negate(edits, inner.Expression),
            PrefixUnaryExpressionSyntax { OperatorToken.Text: "!" } negation => edits.Take(negation.Operand),
            BinaryExpressionSyntax { OperatorToken.Text: "&&" } both =>
                $"{Negate(edits, both.Left)} || {Negate(edits, both.Right)}",
            BinaryExpressionSyntax { OperatorToken.Text: "||" } either => $"{Operand(either.Left)} && {Operand(either.Right)}",
            BinaryExpressionSyntax { OperatorToken.Text: "==" } equal => Both(equal, "!="),
            BinaryExpressionSyntax { OperatorToken.Text: "!=" } unequal => Both(unequal, "=="),
            BinaryExpressionSyntax { OperatorToken.Text: ("<" or ">" or "<=" or ">=") and var sign } order
                when IsOrdered(order) =>
                Both(order, (sign[0] == '<' ? ">" : "<") + (sign.Length == 1 ? "=" : "")),
            IdentifierNameSyntax or MemberAccessExpressionSyntax or InvocationExpressionSyntax => $"!{edits.Take(condition)}",
            _ => $"!({edits.Take(condition)})",
        };
    }
}
