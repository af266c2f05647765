using System.Runtime.CompilerServices;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Generator;

/// <summary>A member that has code, known from its text alone.</summary>
internal sealed record IndexedMember(MemberDeclarationSyntax Syntax, string Name, long Hash, HashSet<string> Mentions);

/// <summary>What one file declares and what its members say, kept for as long as the file is unchanged.</summary>
internal sealed class TreeIndex
{
    private static readonly ConditionalWeakTable<SyntaxTree, TreeIndex> Known = new();

    private readonly Dictionary<SyntaxNode, int> positions = [];

    private TreeIndex(SyntaxTree tree) => Visit(tree.GetRoot());

    /// <summary>A hash of all but the bodies. While it stays the same, so does the meaning of code in other members.</summary>
    public long Declarations { get; private set; } = StableHash.Empty;

    public List<IndexedMember> Members { get; } = [];

    /// <summary>The types with attributes, among which are the resources.</summary>
    public List<TypeDeclarationSyntax> MarkedTypes { get; } = [];

    public static TreeIndex Of(SyntaxTree tree) => Known.GetValue(tree, static tree => new TreeIndex(tree));

    /// <summary>The position of the member that contains the node, or -1.</summary>
    public int PositionOf(SyntaxNode node) => node.AncestorsAndSelf().Select(ancestor => positions.TryGetValue(ancestor, out var position) ? position : -1).Where(position => position >= 0).DefaultIfEmpty(-1).First();

    private static string NameOf(MemberDeclarationSyntax member) => member switch
    {
        MethodDeclarationSyntax method => method.Identifier.ValueText,
        ConstructorDeclarationSyntax constructor => constructor.Identifier.ValueText,
        PropertyDeclarationSyntax property => property.Identifier.ValueText,

        // Indexers and operators are used with no name, so any mention of their type counts.
        _ => (member.Parent as TypeDeclarationSyntax)?.Identifier.ValueText ?? "",
    };

    private void Visit(SyntaxNode node)
    {
        if (node is BaseMethodDeclarationSyntax or BasePropertyDeclarationSyntax)
        {
            var member = (MemberDeclarationSyntax)node;
            positions[node] = Members.Count;
            Members.Add(new IndexedMember(member, NameOf(member), StableHash.Of(node.ToFullString()), [.. node.DescendantTokens().Where(token => token.IsKind(SyntaxKind.IdentifierToken)).Select(token => token.ValueText)]));
        }
        else if (node is TypeDeclarationSyntax { AttributeLists.Count: > 0 } type)
        {
            MarkedTypes.Add(type);
        }

        foreach (var child in node.ChildNodesAndTokens())
        {
            if (child.AsNode() is not { } inner)
            {
                Declarations = StableHash.Of(child.ContainsDirectives ? child.ToFullString() : child.AsToken().Text, Declarations);
            }
            else if (inner is BlockSyntax or ArrowExpressionClauseSyntax or GlobalStatementSyntax)
            {
                Declarations = StableHash.Mix(Declarations, inner is GlobalStatementSyntax ? 0 : 1);
            }
            else if (inner is ExpressionSyntax)
            {
                Declarations = StableHash.Of(inner.ToString(), Declarations);
            }
            else
            {
                Visit(inner);
            }
        }
    }
}
