using System.Runtime.CompilerServices;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Index;

/// <summary>A member that has code, known from its text alone. Names are kept as their hashes.</summary>
internal sealed record IndexedMember(MemberDeclarationSyntax Syntax, long Hash, long[] Mentions)
{
    /// <summary>The types that it stands in.</summary>
    public long[] Owners { get; } =
        [.. Syntax.Ancestors().OfType<TypeDeclarationSyntax>().Select(type => StableHash.Of(type.Identifier.ValueText))];
}

/// <summary>A name whose declaration mentions the names of types: a member and its type, or a type and its bases.</summary>
internal readonly record struct Declared(long Name, long[] Types, bool IsType);

/// <summary>What one file declares and what its members say, kept for as long as the file is unchanged.</summary>
internal sealed class TreeIndex
{
    private static readonly ConditionalWeakTable<SyntaxTree, TreeIndex> Known = new();

    private readonly Dictionary<SyntaxNode, int> positions = [];
    private readonly string text;

    private TreeIndex(SyntaxTree tree)
    {
        text = tree.GetText().ToString();
        var version = ((CSharpParseOptions)tree.Options).LanguageVersion;
        var symbols = string.Join(",", tree.Options.PreprocessorSymbolNames);
        Declarations = StableHash.Of($"{tree.FilePath} {version} {symbols}");
        Visit(tree.GetRoot());
    }

    /// <summary>A hash of all but the bodies. While it stays the same, so does the meaning of code in other members.</summary>
    public long Declarations { get; private set; }

    public List<IndexedMember> Members { get; } = [];

    public List<Declared> Names { get; } = [];

    /// <summary>The types with attributes, among which are the resources.</summary>
    public List<TypeDeclarationSyntax> MarkedTypes { get; } = [];

    public static TreeIndex Of(SyntaxTree tree) => Known.GetValue(tree, static tree => new TreeIndex(tree));

    /// <summary>The position of the member that contains the node, or -1.</summary>
    public int PositionOf(SyntaxNode node) => node.AncestorsAndSelf()
        .Select(ancestor => positions.TryGetValue(ancestor, out var position) ? position : -1)
        .Where(position => position >= 0)
        .DefaultIfEmpty(-1)
        .First();

    private static IEnumerable<EqualsValueClauseSyntax?> InitializersOf(MemberDeclarationSyntax member) => member switch
    {
        PropertyDeclarationSyntax property => [property.Initializer],
        FieldDeclarationSyntax fields => fields.Declaration.Variables.Select(field => field.Initializer),
        _ => [],
    };

    /// <summary>
    /// The words in the node's text. Reading text is many times cheaper than walking tokens, and a word too many does
    /// no harm.
    /// </summary>
    private long[] Words(SyntaxNode? node)
    {
        var words = new HashSet<long>();
        var hash = StableHash.Empty;
        for (var (i, end) = (node?.SpanStart ?? 0, node?.Span.End ?? 0); i <= end; i++)
        {
            if (i < end && SyntaxFacts.IsIdentifierPartCharacter(text[i]))
            {
                hash = StableHash.Mix(hash, text[i]);
            }
            else if (hash != StableHash.Empty)
            {
                words.Add(StableHash.Of("", hash));
                hash = StableHash.Empty;
            }
        }

        return [.. words];
    }

    private void Declare(SyntaxToken name, SyntaxNode? types, bool isType = false) =>
        Names.Add(new Declared(StableHash.Of(name.ValueText), Words(types), isType));

    private void Note(SyntaxNode node)
    {
        if (node is BaseMethodDeclarationSyntax or BasePropertyDeclarationSyntax)
        {
            positions[node] = Members.Count;
            var hash = StableHash.Of(text.Substring(node.FullSpan.Start, node.FullSpan.Length));
            Members.Add(new IndexedMember((MemberDeclarationSyntax)node, hash, Words(node)));
        }

        switch (node)
        {
            case TypeDeclarationSyntax type:
                MarkedTypes.AddRange(type.AttributeLists.Count > 0 ? [type] : []);
                Declare(type.Identifier, type.BaseList, isType: true);

                // A type stands for the constructors that the compiler writes, whose code is its initializers.
                var words = type.Members.SelectMany(InitializersOf)
                    .Where(initializer => initializer is { Value: not (LiteralExpressionSyntax or IdentifierNameSyntax) })
                    .Append<SyntaxNode?>(type.BaseList)
                    .SelectMany(Words)
                    .ToList();
                if (words.Count > 0)
                {
                    positions[node] = Members.Count;
                    Members.Add(new IndexedMember(type, 0, [.. words, .. Words(type.ParameterList)]));
                }

                break;
            case MethodDeclarationSyntax method:
                Declare(method.Identifier, method.ReturnType);
                break;
            case PropertyDeclarationSyntax property:
                Declare(property.Identifier, property.Type);
                break;
            case VariableDeclaratorSyntax { Parent: VariableDeclarationSyntax declaration } field:
                Declare(field.Identifier, declaration.Type);
                break;
            case ParameterSyntax { Parent.Parent: TypeDeclarationSyntax } parameter:
                Declare(parameter.Identifier, parameter.Type);
                break;
            case ParameterSyntax { Parent.Parent: MethodDeclarationSyntax method } parameter
                when parameter.Modifiers.Any(SyntaxKind.OutKeyword)
                    || parameter.Type is GenericNameSyntax { Identifier.Text: "Action" or "Func" }:
                Declare(method.Identifier, parameter.Type);
                break;
            case IndexerDeclarationSyntax or TypeParameterConstraintClauseSyntax when node.Parent is TypeDeclarationSyntax owner:
                Declare(owner.Identifier, (node as IndexerDeclarationSyntax)?.Type ?? node);
                break;
            case DelegateDeclarationSyntax signature:
                Declare(signature.Identifier, signature);
                break;
            case UsingDirectiveSyntax { Alias: { } alias } directive:
                Declare(alias.Name.Identifier, directive.NamespaceOrType);
                break;
        }
    }

    private void Visit(SyntaxNode node)
    {
        Note(node);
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
                Declarations = StableHash.Of(text.Substring(inner.SpanStart, inner.Span.Length), Declarations);
            }
            else
            {
                Visit(inner);
            }
        }
    }
}
