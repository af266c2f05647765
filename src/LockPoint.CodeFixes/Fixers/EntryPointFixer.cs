using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;
using static LockPoint.CodeFixes.Editing.Layout;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Gives a transaction method a declared entry point, moves a framework's attributes to it, and hides the method itself.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class EntryPointFixer() : Fixer("LP0006", "LP0007")
{
    internal override IEnumerable<Remedy> Remedies => [new("Declare the entry point", Proposals)];

    /// <summary>The compiler decides whether there is something to override, and whether other code needs the method.</summary>
    private static IEnumerable<TextChange[]> Proposals(Problem problem)
    {
        if (problem.Node is not MethodDeclarationSyntax method || problem.Model.GetDeclaredSymbol(method) is not { } body
            || body.Attribute("TransactionAttribute") is not { } transaction)
        {
            yield break;
        }

        var name = transaction.NamedArguments.FirstOrDefault(argument => argument.Key == "EntryPoint").Value.Value as string
            ?? method.Identifier.Text;
        var handle = body.Parameters.First(parameter => parameter.Type.IsTransaction()).Ordinal;
        var declared = method.Parent!.ChildNodes().OfType<MethodDeclarationSyntax>().FirstOrDefault(other =>
            other.Identifier.Text == name && other.Modifiers.Any(SyntaxKind.PartialKeyword)
            && other.ParameterList.Parameters.Select(TypeOf).SequenceEqual(method.ParameterList.Parameters.RemoveAt(handle).Select(TypeOf)));
        var moved = method.AttributeLists.SelectMany(list => list.Attributes).Where(attribute => IsForCallers(attribute, problem)).ToList();
        var attributes = moved.Count == 0 ? "" : $"[{string.Join(", ", moved)}]{NewLine(method)}{Indent(method)}";
        TextChange[] removals =
        [
            .. method.AttributeLists.Concat(declared is null ? method.ParameterList.Parameters.SelectMany(parameter => parameter.AttributeLists) : [])
                .SelectMany(list => Remove(list, problem)),
        ];
        foreach (var access in body.CanBeOverridden() ? ["protected"] : (string[])["private", "internal"])
        {
            TextChange[] hiding = [.. removals, .. Hide(method, access)];
            if (declared is not null)
            {
                yield return [Insert(declared.SpanStart, attributes), .. hiding];
                continue;
            }

            foreach (var inheritance in (string[])["override ", body.CanBeOverridden() ? "virtual " : ""])
            {
                yield return [Declare(method, attributes + Signature(method, inheritance, name, handle)), .. hiding];
            }
        }
    }

    private static string? TypeOf(ParameterSyntax parameter) => parameter.Type?.ToString();

    /// <summary>LockPoint's own attributes, and those for the compiler and the runtime, concern the code.</summary>
    private static bool IsForCallers(AttributeSyntax attribute, Problem problem) =>
        problem.Model.GetTypeInfo(attribute).Type?.ContainingNamespace.FullName() is { } space
            && attribute.Parent is AttributeListSyntax { Target: null }
        && space != "LockPoint" && !space.StartsWith("System.Diagnostics", StringComparison.Ordinal)
            && !space.StartsWith("System.Runtime", StringComparison.Ordinal);

    private static IEnumerable<TextChange> Remove(AttributeListSyntax list, Problem problem)
    {
        var kept = list.Attributes.Where(attribute => !IsForCallers(attribute, problem)).ToList();
        return kept.Count == list.Attributes.Count ? []
            : kept.Count > 0 ? [new TextChange(list.Attributes.Span, string.Join(", ", kept))]
            : [new TextChange(TextSpan.FromBounds(list.SpanStart, list.GetLastToken().GetNextToken().SpanStart), "")];
    }

    private static IEnumerable<TextChange> Hide(MethodDeclarationSyntax method, string access) =>
        method.Modifiers.Where(modifier => modifier.IsKind(SyntaxKind.PublicKeyword)).Select(modifier => new TextChange(modifier.Span, access));

    private static string Signature(MethodDeclarationSyntax method, string inheritance, string name, int handle)
    {
        var modifiers = method.Modifiers.Where(modifier =>
            SyntaxFacts.IsAccessibilityModifier(modifier.Kind()) || modifier.IsKind(SyntaxKind.StaticKeyword));
        var parameters = string.Join(", ", method.ParameterList.Parameters.RemoveAt(handle));
        return $"{string.Join(" ", modifiers.Select(modifier => modifier.Text).DefaultIfEmpty("private"))} {inheritance}partial "
            + $"{method.ReturnType} {name}{method.TypeParameterList}({parameters}){string.Concat(method.ConstraintClauses.Select(clause => $" {clause}"))};";
    }

    /// <summary>Above the method's comments, which stay with it.</summary>
    private static TextChange Declare(MethodDeclarationSyntax method, string declaration)
    {
        var comment = method.GetLeadingTrivia().FirstOrDefault(trivia =>
            IsComment(trivia) || trivia.IsKind(SyntaxKind.SingleLineDocumentationCommentTrivia));
        var start = comment == default ? method.SpanStart : comment.FullSpan.Start;
        return Insert(start, declaration + (StartsLine(method) ? NewLine(method) + NewLine(method) + Indent(method) : " "));
    }
}
