using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Rules;

/// <summary>The findings on one type. Many paths may show one fault, so a rule speaks once of a subject at a place.</summary>
internal sealed class Report
{
    private readonly HashSet<(string Rule, SyntaxNode At, string Subject)> said = [];

    public List<Diagnostic> Diagnostics { get; } = [];

    public void Add(DiagnosticDescriptor rule, SyntaxNode at, IEnumerable<SyntaxNode?> causes, params object[] arguments)
    {
        if (said.Add((rule.Id, at, arguments[0].ToString())))
        {
            Diagnostics.Add(Diagnostic.Create(
                rule, LocationOf(at), causes.OfType<SyntaxNode>().Select(LocationOf),
                [.. arguments.Select(argument => argument.ToString())]));
        }
    }

    private static Location LocationOf(SyntaxNode node) => node switch
    {
        MethodDeclarationSyntax method => method.Identifier.GetLocation(),
        PropertyDeclarationSyntax property => property.Identifier.GetLocation(),
        VariableDeclaratorSyntax variable => variable.Identifier.GetLocation(),
        _ => node.GetLocation(),
    };
}
