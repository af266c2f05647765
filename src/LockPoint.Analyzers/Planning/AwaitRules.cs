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
        bool ForbidsAwait(SyntaxNode node) => node switch
        {
            LockStatementSyntax or UnsafeStatementSyntax or FixedStatementSyntax => true,
            MemberDeclarationSyntax member => member.Modifiers.Any(SyntaxKind.UnsafeKeyword),
            CommonForEachStatementSyntax loop =>
                model.GetForEachStatementInfo(loop).GetEnumeratorMethod?.ReturnType.IsRefLikeType == true,
            UsingStatementSyntax { Expression: { } resource } => model.GetTypeInfo(resource).Type?.IsRefLikeType == true,
            _ => false,
        };
        bool IsInScope(ILocalSymbol local) => model.LookupSymbols(gap.Statement.SpanStart, name: local.Name)
            .Any(found => found.Locations.SequenceEqual(local.Locations));
        bool IsLiveRef(ILocalSymbol local) =>
            (local.IsRef || local.Type.IsRefLikeType) && MayBeUsedAfter(local, position, enclosing) && IsInScope(local);

        return !enclosing.Exists(ForbidsAwait) && !DeclaredBefore(position, enclosing, model).Any(IsLiveRef);
    }

    /// <summary>Asking the model for all that is in scope would list every type of every imported namespace.</summary>
    private static IEnumerable<ILocalSymbol> DeclaredBefore(int position, List<SyntaxNode> enclosing, SemanticModel model) =>
        enclosing.Find(node => node is MemberDeclarationSyntax)?.DescendantNodes(node => node.SpanStart < position)
            .Where(node => node.SpanStart < position)
            .Where(node => node is VariableDeclaratorSyntax or SingleVariableDesignationSyntax or ForEachStatementSyntax)
            .Select(node => model.GetDeclaredSymbol(node)).OfType<ILocalSymbol>() ?? [];

    private static bool MayBeUsedAfter(ILocalSymbol local, int position, List<SyntaxNode> enclosing)
    {
        // In a loop that the declaration is outside of, an earlier line runs again.
        var from = enclosing
            .Where(node => node is ForStatementSyntax or WhileStatementSyntax or DoStatementSyntax
                or CommonForEachStatementSyntax)
            .Select(loop => loop.SpanStart)
            .Where(start => start > local.Locations[0].SourceSpan.Start)
            .Append(position)
            .Min();
        bool MayLeadToUse(SyntaxToken token) =>
            token.IsKind(SyntaxKind.GotoKeyword) || (token.SpanStart >= from && token.ValueText == local.Name);
        return local.IsUsing || enclosing.OfType<BlockSyntax>().Last().DescendantTokens().Any(MayLeadToUse);
    }
}
