using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Gives plain state its guarded form.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class UnguardedChangeFixer() : Fixer("LP4009")
{
    internal override IEnumerable<Remedy> Remedies =>
    [
        new("Make it guarded", problem => [.. GuardCollection(problem), GuardMember(problem)], EditsDeclaration: true),
    ];

    private static TextChange[] GuardMember(Problem problem)
    {
        if (problem.Model.GetDeclaredSymbol(problem.Node) is not { IsStatic: false, ContainingType: { TypeKind: TypeKind.Class } owner } member
            || member.ValueType() is IArrayTypeSymbol || Declarations.PartialProperty(problem, member) is not [_, ..] partial)
        {
            return [];
        }

        var type = problem.Node.FirstAncestorOrSelf<TypeDeclarationSyntax>()!;
        return
        [
            .. owner.ResourceAttribute() is null ? [Declarations.Mark(problem, type, "Resource", onItsOwnLine: true)] : (TextChange[])[],
            Declarations.Mark(problem, problem.Node.FirstAncestorOrSelf<MemberDeclarationSyntax>()!, "Guarded", onItsOwnLine: false),
            .. partial,
        ];
    }

    /// <summary>Renames the type where it is declared, and where its class constructs one. A linked list's nodes go with it.</summary>
    private static TextChange[][] GuardCollection(Problem problem)
    {
        if (problem.Model.GetDeclaredSymbol(problem.Node) is not { } member
            || member.ValueType() is not INamedTypeSymbol { Name: var name } plain
            || plain.FullName() != $"System.Collections.Generic.{name}"
            || !GuardedCollections.Twins.Contains(name))
        {
            return [];
        }

        var owner = problem.Node.FirstAncestorOrSelf<TypeDeclarationSyntax>()!;
        var declared = (problem.Node as PropertyDeclarationSyntax)?.Type ?? (problem.Node.Parent as VariableDeclarationSyntax)?.Type;
        bool IsItsValue(ObjectCreationExpressionSyntax creation) => creation.Parent?.Parent == problem.Node
            || (creation.Parent is AssignmentExpressionSyntax assignment && problem.Model.GetSymbolInfo(assignment.Left).Symbol.Is(member));
        bool IsItsNode(GenericNameSyntax type) => name == "LinkedList"
            && problem.Model.GetSymbolInfo(type).Symbol is INamedTypeSymbol { Name: "LinkedListNode" } node
            && SymbolEqualityComparer.Default.Equals(node.TypeArguments[0], plain.TypeArguments[0]);

        var space = problem.Model.LookupNamespacesAndTypes(problem.Node.SpanStart, name: GuardedCollections.Prefix + name).Any() ? "" : "LockPoint.";
        var renamed = owner.DescendantNodes().OfType<ObjectCreationExpressionSyntax>().Where(IsItsValue).Select(creation => creation.Type)
            .Append(declared)
            .Select(type => type?.DescendantNodesAndSelf().OfType<GenericNameSyntax>().FirstOrDefault()).OfType<GenericNameSyntax>()
            .Where(type => type.Identifier.ValueText == name)
            .Concat(owner.DescendantNodes().OfType<GenericNameSyntax>().Where(IsItsNode));
        TextChange[] changes =
        [
            .. renamed.Select(type => new TextChange(
                TextSpan.FromBounds((type.Parent as QualifiedNameSyntax ?? (SyntaxNode)type).SpanStart, type.Identifier.SpanStart),
                space + GuardedCollections.Prefix)),
        ];

        // A dictionary stands under its owner only if it is marked. Where it cannot, the mark is an error and the plain form is taken.
        var mark = Declarations.Mark(problem, problem.Node.FirstAncestorOrSelf<MemberDeclarationSyntax>()!, "Child", onItsOwnLine: false);
        return name.EndsWith("Dictionary", StringComparison.Ordinal) ? [[mark, .. changes], changes] : [changes];
    }
}
