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
    private protected Fixer(string rule) => FixableDiagnosticIds = [rule];

    /// <inheritdoc/>
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; }

    internal abstract IEnumerable<Remedy> Remedies { get; }

    /// <inheritdoc/>
    public sealed override FixAllProvider GetFixAllProvider() => FixAllProvider.Create(FixAllAsync);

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
                    context.RegisterCodeFix(CodeAction.Create(remedy.Title, _ => Task.FromResult(mended.Document), equivalenceKey: remedy.Title), diagnostic);
                }
            }
        }
    }

    private static async Task<Draft?> TryAsync(Remedy remedy, Draft draft, Diagnostic diagnostic, CancellationToken cancellation)
    {
        foreach (var proposal in remedy.Propose(new Problem(diagnostic, draft.Model)))
        {
            var changes = proposal.OrderBy(change => change.Span.Start).ThenBy(change => change.Span.Length).ToList();
            if (changes.Count > 0 && await draft.WithAsync(changes, cancellation).ConfigureAwait(false) is var next && next.Mends(draft, diagnostic, changes, remedy.MayRevealErrors))
            {
                return next;
            }
        }

        return null;
    }

    /// <summary>One fix at a time, because each can cure, move or reveal other diagnostics: merged edits would add one lock twice.</summary>
    private async Task<Document?> FixAllAsync(FixAllContext context, Document document, ImmutableArray<Diagnostic> diagnostics)
    {
        const int RoundsForEachDiagnostic = 8;
        var remedy = Remedies.First(remedy => context.CodeActionEquivalenceKey is not { } chosen || remedy.Title == chosen);
        var draft = await Draft.OfAsync(document, context.CancellationToken).ConfigureAwait(false);
        for (var round = 0; round < diagnostics.Length * RoundsForEachDiagnostic; round++)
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

        return draft.Document;
    }
}
