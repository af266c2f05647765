using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Rules;

/// <summary>Gathers one member's findings and reports each once.</summary>
internal sealed class Reporter
{
    /// <summary>The diagnostic property that tells a code fix which <c>LockMode</c> is needed.</summary>
    public const string ModeProperty = "Mode";

    private readonly List<Finding> findings = [];

    /// <summary>Set for code that does not compile, where the compiler's own errors say enough.</summary>
    public bool HidesUnproved { get; set; }

    /// <summary>A declaration is marked by its name or its keyword, not by all its text.</summary>
    public static Location? LocationOf(SyntaxNode? syntax) => syntax switch
    {
        MethodDeclarationSyntax method => method.Identifier.GetLocation(),
        LambdaExpressionSyntax lambda => lambda.ArrowToken.GetLocation(),
        CatchClauseSyntax clause => clause.CatchKeyword.GetLocation(),
        _ => syntax?.GetLocation(),
    };

    public void Add(Finding finding) => findings.Add(finding);

    /// <summary>
    /// Where one path breaks a rule for certain, that another cannot be proved adds nothing, and nor does a second way
    /// to say it.
    /// </summary>
    private bool IsRedundant(Finding finding, ImmutableHashSet<SyntaxNode?> errors) => finding.Rule == Descriptors.Unproved
        ? HidesUnproved || errors.Contains(finding.Site.Syntax)
        : (finding.Rule == Descriptors.UnguardedChange || finding.Rule == Descriptors.DetachedWork)
            && findings.Exists(escape => escape.Rule == Descriptors.Escapes
                && (escape.Site.Contains(finding.Site) || finding.Site.Contains(escape.Site)));

    private static bool IsError(Finding finding) => finding.Rule.DefaultSeverity == DiagnosticSeverity.Error;

    /// <summary>Errors that have a trail count as one at their place, whatever their rules.</summary>
    private static (DiagnosticDescriptor? Rule, SyntaxNode? Place) KeyOf(Finding finding) =>
        (IsError(finding) && finding.Trail.Count > 0 ? null : finding.Rule, finding.Site.Syntax);

    public void Flush(Action<Diagnostic> report, ISymbol owner)
    {
        var errors = findings.Where(IsError).Select(finding => finding.Site.Syntax).ToImmutableHashSet();
        foreach (var finding in findings.Where(finding => !IsRedundant(finding, errors)).GroupBy(KeyOf, (_, same) => same.First()))
        {
            var location = LocationOf(finding.Site.Syntax) ?? owner.Locations.First();
            var inner = finding.Offender?.Site.Syntax;
            SyntaxNode?[] related = [finding.Cause?.Syntax, inner == finding.Site.Syntax ? null : inner];
            var properties = finding.Mode == Mode.None
                ? null
                : ImmutableDictionary<string, string?>.Empty.Add(ModeProperty, finding.Mode.LongName());
            report(Diagnostic.Create(
                finding.Rule,
                location,
                related.Select(LocationOf).OfType<Location>(),
                properties,
                finding.Arguments));
        }
    }
}
