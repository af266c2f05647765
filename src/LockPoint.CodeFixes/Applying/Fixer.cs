using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Applying;

/// <summary>
/// The fixes of one rule. A fixer proposes edits that keep the code's meaning, and the analyzer decides which of them
/// obey the protocol, so no fixer has a flow analysis of its own.
/// </summary>
public abstract class Fixer : CodeFixProvider
{
    private protected Fixer(params string[] rules) => FixableDiagnosticIds = [.. rules];

    /// <inheritdoc/>
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; }

    internal abstract IEnumerable<Remedy> Remedies { get; }

    /// <inheritdoc/>
    public sealed override FixAllProvider GetFixAllProvider() => new OneByOne(this);

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        var draft = await Draft.OfAsync(context.Document, context.CancellationToken).ConfigureAwait(false);
        foreach (var diagnostic in context.Diagnostics)
        {
            foreach (var remedy in Remedies)
            {
                if (await TryAsync(remedy, draft, diagnostic, context.CancellationToken).ConfigureAwait(false) is { } mended)
                {
                    context.RegisterCodeFix(CodeAction.Create(remedy.Title, _ =>
                        Task.FromResult(mended.Document.Project.Solution), equivalenceKey: remedy.Title), diagnostic);
                }
            }
        }
    }

    private static async Task<Draft?> TryAsync(Remedy remedy, Draft draft, Diagnostic diagnostic, CancellationToken cancellation)
    {
        var problem = new Problem(diagnostic, draft.Model);
        var edited = draft;
        if (remedy.EditsDeclaration)
        {
            // The declaration may stand in another file. The diagnostic may be of an older version of it.
            var current = draft.Findings.FirstOrDefault(finding =>
                finding.Id == diagnostic.Id && finding.Location.SourceSpan == diagnostic.Location.SourceSpan);
            if (current?.AdditionalLocations is not [var place, ..] || draft.Document.Project.GetDocument(place.SourceTree) is not { } document)
            {
                return null;
            }

            edited = document.Id == draft.Document.Id ? draft : await Draft.OfAsync(document, cancellation).ConfigureAwait(false);
            problem = new Problem(Diagnostic.Create(diagnostic.Descriptor, place), edited.Model);
        }

        foreach (var proposal in remedy.Propose(problem).Where(proposal => proposal.Length > 0))
        {
            var changes = proposal.OrderBy(change => change.Span.Start).ThenBy(change => change.Span.Length).ToList();
            var changed = await edited.WithAsync(changes, cancellation).ConfigureAwait(false);
            var next = edited == draft
                ? changed
                : await Draft.OfAsync(changed.Document.Project.GetDocument(draft.Document.Id)!, cancellation).ConfigureAwait(false);
            if (next.Mends(draft, diagnostic, edited == draft ? changes : [], remedy.MayRevealErrors) && changed.CompilesAsWellAs(edited))
            {
                return next;
            }
        }

        return null;
    }

    /// <summary>One fix at a time, because each can cure, move or reveal other diagnostics: merged edits would add one lock twice.</summary>
    private async Task<Solution> FixAllAsync(FixAllContext context, Document document, int diagnostics)
    {
        const int RoundsForEachDiagnostic = 8;
        var remedy = Remedies.First(remedy => context.CodeActionEquivalenceKey is not { } chosen || remedy.Title == chosen);
        var draft = await Draft.OfAsync(document, context.CancellationToken).ConfigureAwait(false);
        for (var round = 0; round < diagnostics * RoundsForEachDiagnostic; round++)
        {
            Draft? next = null;
            foreach (var diagnostic in draft.Findings.Where(finding => FixableDiagnosticIds.Contains(finding.Id)))
            {
                next ??= await TryAsync(remedy, draft, diagnostic, context.CancellationToken).ConfigureAwait(false);
            }

            if (next is null)
            {
                break;
            }

            draft = next;
        }

        return draft.Document.Project.Solution;
    }

    /// <summary>Goes through the files in turn, as a fix in one may edit another.</summary>
    private sealed class OneByOne(Fixer fixer) : FixAllProvider
    {
        public override Task<CodeAction?> GetFixAsync(FixAllContext context) =>
            Task.FromResult<CodeAction?>(CodeAction.Create(context.CodeActionEquivalenceKey ?? "Fix all", _ => FixAsync(context)));

        private async Task<Solution> FixAsync(FixAllContext context)
        {
            var solution = context.Solution;
            foreach (var project in context.Scope == FixAllScope.Solution ? solution.Projects : [context.Project])
            {
                var found = context.Scope == FixAllScope.Document
                    ? await context.GetDocumentDiagnosticsAsync(context.Document!).ConfigureAwait(false)
                    : await context.GetAllDiagnosticsAsync(project).ConfigureAwait(false);
                foreach (var file in found.GroupBy(diagnostic => project.GetDocumentId(diagnostic.Location.SourceTree)))
                {
                    if (solution.GetDocument(file.Key) is { } document)
                    {
                        solution = await fixer.FixAllAsync(context, document, file.Count()).ConfigureAwait(false);
                    }
                }
            }

            return solution;
        }
    }
}
