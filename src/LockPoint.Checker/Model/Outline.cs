using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Model;

/// <summary>The words of one member. They decide, with nothing bound, whether it is worth binding.</summary>
internal sealed class Outline
{
    private static readonly ConditionalWeakTable<SyntaxTree, List<Outline>> OfTrees = new();

    private readonly bool hasLockStatement;
    private readonly bool hasFinally;
    private readonly bool hasUsing;
    private readonly bool acquires;
    private readonly bool releases;

    private Outline(SyntaxNode syntax, string name, IEnumerable<SyntaxNode> parts, HashSet<string> scratch)
    {
        (Syntax, Name) = (syntax, name);
        scratch.Clear();
        foreach (var node in parts.SelectMany(part => part.DescendantNodes()))
        {
            switch (node)
            {
                case SimpleNameSyntax { Identifier.ValueText: var word } when scratch.Add(word):
                    acquires |= LockTable.Acquiring.Contains(word);
                    releases |= LockTable.Releasing.Contains(word);
                    hasLockStatement |= word == nameof(MethodImplOptions.Synchronized);
                    break;
                case LockStatementSyntax:
                    hasLockStatement = true;
                    break;
                case AnonymousFunctionExpressionSyntax:
                    HasLambda = true;
                    break;
                case FinallyClauseSyntax:
                    hasFinally = true;
                    break;
                case UsingStatementSyntax or LocalDeclarationStatementSyntax { UsingKeyword.RawKind: not 0 }:
                    hasUsing = true;
                    break;
            }
        }

        Words = [.. scratch];
    }

    public SyntaxNode Syntax { get; }

    /// <summary>The word by which other code uses it.</summary>
    public string Name { get; }

    public string[] Words { get; }

    public bool HasLambda { get; }

    public bool MayLock => hasLockStatement || acquires || releases;

    public bool MayRelease => releases;

    /// <summary>Whether it may return with a lock that it took, or without one that it was called with.</summary>
    public bool MayWrapLock => acquires != releases || (acquires && !hasFinally);

    /// <summary>Whether it may do so through another wrapper.</summary>
    public bool MayWrapWrapper => !hasFinally && !hasUsing && Words.Length <= 16;

    public static List<Outline> Of(SyntaxTree tree, CancellationToken cancellation) =>
        OfTrees.GetValue(tree, tree => Read(tree.GetRoot(cancellation)));

    private static List<Outline> Read(SyntaxNode root)
    {
        var scratch = new HashSet<string>();
        var outlines = root.DescendantNodes(
            node => node is CompilationUnitSyntax or BaseNamespaceDeclarationSyntax or TypeDeclarationSyntax)
            .Where(node => node is BaseMethodDeclarationSyntax or BasePropertyDeclarationSyntax)
            .Select(member => new Outline(member, NameOf(member), [member], scratch))
            .ToList();
        if (root.ChildNodes().OfType<GlobalStatementSyntax>().ToList() is [_, ..] statements)
        {
            outlines.Add(new Outline(root, "", statements, scratch));
        }

        return outlines;
    }

    private static string NameOf(SyntaxNode member) => member switch
    {
        MethodDeclarationSyntax method => method.Identifier.ValueText,
        ConstructorDeclarationSyntax constructor => constructor.Identifier.ValueText,
        PropertyDeclarationSyntax property => property.Identifier.ValueText,
        EventDeclarationSyntax declaration => declaration.Identifier.ValueText,
        IndexerDeclarationSyntax => WellKnownMemberNames.Indexer,
        _ => "",
    };
}
