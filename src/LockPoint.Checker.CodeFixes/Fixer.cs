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
    public sealed override FixAllProvider GetFixAllProvider() => FixAllProvider.Create(FixAllAsync);

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        foreach (var diagnostic in context.Diagnostics)
        {
            if (await TryAsync(context.Document, diagnostic, context.CancellationToken)
                .ConfigureAwait(false) is var (title, mended))
            {
                context.RegisterCodeFix(CodeAction.Create(title, _ => Task.FromResult(mended), diagnostic.Id), diagnostic);
            }
        }
    }

    private protected abstract (string Title, SyntaxNode Root)? Propose(
        SyntaxNode root, SemanticModel model, Diagnostic diagnostic);

    private static async Task<(int Errors, List<Diagnostic> Findings)> DiagnoseAsync(
        Document document, CancellationToken cancellation)
    {
        var model = (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false))!;
        var findings = await model.Compilation.WithAnalyzers([new CheckerAnalyzer()], document.Project.AnalyzerOptions)
            .GetAnalyzerSemanticDiagnosticsAsync(model, filterSpan: null, cancellation).ConfigureAwait(false);
        return (
            model.GetDiagnostics(cancellationToken: cancellation)
                .Count(error => error.DefaultSeverity == DiagnosticSeverity.Error),
            [.. findings.Where(finding => finding.Id is "LP6001" or "LP6002")]);
    }

    private async Task<(string Title, Document Mended)?> TryAsync(
        Document document, Diagnostic diagnostic, CancellationToken cancellation)
    {
        var model = (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false))!;
        var root = await model.SyntaxTree.GetRootAsync(cancellation).ConfigureAwait(false);
        if (Propose(root, model, diagnostic) is not var (title, changed))
        {
            return null;
        }

        var options = (await document.GetOptionsAsync(cancellation).ConfigureAwait(false))
            .WithChangedOption(FormattingOptions.NewLine, LanguageNames.CSharp, LockStatements.LineEndOf(root).ToString());
        var mended = await Formatter.FormatAsync(document.WithSyntaxRoot(changed), Formatter.Annotation, options, cancellation)
            .ConfigureAwait(false);
        var before = await DiagnoseAsync(document, cancellation).ConfigureAwait(false);
        var after = await DiagnoseAsync(mended, cancellation).ConfigureAwait(false);
        return after.Errors <= before.Errors && after.Findings.Count < before.Findings.Count ? (title, mended) : null;
    }

    /// <summary>One at a time, as the fixes of one method overlap. Each leaves fewer findings, so it ends.</summary>
    private async Task<Document?> FixAllAsync(FixAllContext context, Document document, ImmutableArray<Diagnostic> diagnostics)
    {
        var findings = (await DiagnoseAsync(document, context.CancellationToken).ConfigureAwait(false)).Findings;
        foreach (var finding in findings.Where(finding => FixableDiagnosticIds.Contains(finding.Id)))
        {
            if (await TryAsync(document, finding, context.CancellationToken).ConfigureAwait(false) is var (_, mended))
            {
                return await FixAllAsync(context, mended, diagnostics).ConfigureAwait(false);
            }
        }

        return document;
    }
}
