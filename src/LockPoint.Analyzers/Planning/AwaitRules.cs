using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>Where C# forbids an <c>await</c> inside an async method.</summary>
internal static class AwaitRules
{
    public static bool CanAwait(Gap gap, SemanticModel model)
    {
        var position = gap.IsAfter ? gap.Statement.Span.End : gap.Statement.SpanStart;
        var enclosing = gap.Statement.Ancestors().ToList();
        return !enclosing.Exists(node => node switch
        {
            LockStatementSyntax or UnsafeStatementSyntax or FixedStatementSyntax => true,
            MemberDeclarationSyntax member => member.Modifiers.Any(SyntaxKind.UnsafeKeyword),
            CommonForEachStatementSyntax loop => model.GetForEachStatementInfo(loop).GetEnumeratorMethod?.ReturnType.IsRefLikeType == true,
            UsingStatementSyntax { Expression: { } resource } => model.GetTypeInfo(resource).Type?.IsRefLikeType == true,
            _ => false,
        })
        && !model.LookupSymbols(gap.Statement.SpanStart).OfType<ILocalSymbol>()
            .Any(local => (local.IsRef || local.Type.IsRefLikeType) && local.Locations[0].SourceSpan.Start < position && MayBeUsedAfter(local, position, enclosing));
    }

    private static bool MayBeUsedAfter(ILocalSymbol local, int position, List<SyntaxNode> enclosing)
    {
        // In a loop that the declaration is outside of, an earlier line runs again.
        var from = enclosing.Where(node => node is ForStatementSyntax or WhileStatementSyntax or DoStatementSyntax or CommonForEachStatementSyntax && node.SpanStart > local.Locations[0].SourceSpan.Start)
            .Select(loop => loop.SpanStart).Append(position).Min();
        return local.IsUsing || enclosing.OfType<BlockSyntax>().Last().DescendantTokens().Any(token => token.IsKind(SyntaxKind.GotoKeyword) || (token.SpanStart >= from && token.ValueText == local.Name));
    }
}
