using LockPoint.Checker.Rules;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Formatting;

namespace LockPoint.Checker.CodeFixes;

/// <summary>The fix of one rule. It is offered only if the result compiles, and has fewer locks out of balance.</summary>
public abstract class Fixer : CodeFixProvider
{
    private protected Fixer(string rule) => FixableDiagnosticIds = [rule];

    /// <inheritdoc/>
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; }

    /// <inheritdoc/>
    public sealed override FixAllProvider GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        var (document, cancellation) = (context.Document, context.CancellationToken);
        var model = (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false))!;
        var root = await model.SyntaxTree.GetRootAsync(cancellation).ConfigureAwait(false);
        var options = (await document.GetOptionsAsync(cancellation).ConfigureAwait(false))
            .WithChangedOption(FormattingOptions.NewLine, LanguageNames.CSharp, LockStatements.LineEndOf(root).ToString());
        foreach (var diagnostic in context.Diagnostics)
        {
            if (Propose(root, model, diagnostic) is not var (title, changed))
            {
                continue;
            }

            var mended = await Formatter.FormatAsync(
                document.WithSyntaxRoot(changed), Formatter.Annotation, options, cancellation).ConfigureAwait(false);
            var before = await CountAsync(document, cancellation).ConfigureAwait(false);
            var after = await CountAsync(mended, cancellation).ConfigureAwait(false);
            if (after.Errors <= before.Errors && after.Findings < before.Findings)
            {
                context.RegisterCodeFix(
                    CodeAction.Create(title, _ => Task.FromResult(mended), equivalenceKey: diagnostic.Id), diagnostic);
            }
        }
    }

    private protected abstract (string Title, SyntaxNode Root)? Propose(
        SyntaxNode root, SemanticModel model, Diagnostic diagnostic);

    private static async Task<(int Errors, int Findings)> CountAsync(Document document, CancellationToken cancellation)
    {
        var model = (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false))!;
        var findings = await model.Compilation.WithAnalyzers([new CheckerAnalyzer()], document.Project.AnalyzerOptions)
            .GetAnalyzerSemanticDiagnosticsAsync(model, filterSpan: null, cancellation).ConfigureAwait(false);
        return (
            model.GetDiagnostics(cancellationToken: cancellation)
                .Count(error => error.DefaultSeverity == DiagnosticSeverity.Error),
            findings.Count(finding => finding.Id is "LP6001" or "LP6002"));
    }
}
