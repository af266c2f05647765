using LockPoint.Analyzers.Rules;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.CodeFixes.Applying;

/// <summary>A version of a document, with what the compiler and the analyzer say about it.</summary>
internal sealed record Draft(Document Document, SemanticModel Model, ImmutableArray<Diagnostic> CompilerErrors, ImmutableArray<Diagnostic> Findings)
{
    public static async Task<Draft> OfAsync(Document document, CancellationToken cancellation)
    {
        var model = (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false))!;
        var findings = await model.Compilation.WithAnalyzers([new LockPointAnalyzer()], document.Project.AnalyzerOptions)
            .GetAnalyzerSemanticDiagnosticsAsync(model, filterSpan: null, cancellation).ConfigureAwait(false);
        return new Draft(
            document,
            model,
            [.. model.GetDiagnostics(cancellationToken: cancellation).Where(IsError)],
            [.. findings.Where(finding => finding.Severity != DiagnosticSeverity.Hidden).OrderBy(finding => finding.Location.SourceSpan.Start)]);
    }

    public Task<Draft> WithAsync(List<TextChange> changes, CancellationToken cancellation) =>
        OfAsync(Document.WithText(Model.SyntaxTree.GetText(cancellation).WithChanges(changes)), cancellation);

    /// <summary>Whether the changes that led here cleared the diagnostic and broke nothing.</summary>
    public bool Mends(Draft before, Diagnostic diagnostic, List<TextChange> changes, bool mayRevealErrors)
    {
        int Moved(int position) => position + changes.Where(change => change.Span.End <= position).Sum(Growth);
        var written = changes.Select((change, i) => new TextSpan(change.Span.Start + changes.Take(i).Sum(Growth), change.NewText!.Length)).ToList();
        var site = diagnostic.Location.SourceSpan;
        var remains = !changes.Exists(change => change.Span.Contains(site.Start)) && Findings.Any(finding => finding.Id == diagnostic.Id && finding.Location.SourceSpan.Start == Moved(site.Start));
        return !remains
            && CompilesAsWellAs(before)
            && !Findings.Any(finding => (finding.Id == diagnostic.Id || BreaksTheProof(finding)) && written.Exists(span => span.Contains(finding.Location.SourceSpan.Start)))
            && (mayRevealErrors || !HasMore(Findings.Where(finding => finding.Id != diagnostic.Id && BreaksTheProof(finding)), before.Findings));
    }

    public bool CompilesAsWellAs(Draft before) => !HasMore(CompilerErrors, before.CompilerErrors);

    private static int Growth(TextChange change) => change.NewText!.Length - change.Span.Length;

    private static bool IsError(Diagnostic diagnostic) => diagnostic.DefaultSeverity == DiagnosticSeverity.Error;

    private static bool BreaksTheProof(Diagnostic finding) => IsError(finding) || finding.Id == "LP9001";

    private static bool HasMore(IEnumerable<Diagnostic> now, ImmutableArray<Diagnostic> before) =>
        now.GroupBy(diagnostic => diagnostic.Id).Any(same => same.Count() > before.Count(old => old.Id == same.Key));
}
