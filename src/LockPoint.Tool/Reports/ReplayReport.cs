using System.Text;
using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>The steps of a replay, and the verdict on what ran. Events are numbered from 1.</summary>
internal static class ReplayReport
{
    private const int WidestColumn = 24;

    public static string Text(ReplaySettings settings, Transcript transcript, Verdict verdict)
    {
        const string Heading = "Operation";
        int width = Math.Clamp(transcript.Steps.Max(step => Label(step).Length), Heading.Length, WidestColumn);
        var text = new StringBuilder($"{settings}.\n\nEvent  {Heading.PadRight(width)}  What happened\n");
        Step? previous = null;
        foreach (var step in transcript.Steps)
        {
            bool continues = previous?.Operation == step.Operation && previous?.Kind != StepKind.Defer;
            text.Append(null, $"{step.Event + 1,5}  {(continues ? "" : Label(step)).PadRight(width)}  {Sentence(step)}\n");
            previous = step;
        }

        return text.Append('\n').Append(verdict).ToString();
    }

    public static string Json(ReplaySettings settings, Transcript transcript, TransactionHistory history, Verdict verdict) => JsonReport.Serialize(new
    {
        protocol = settings.Protocol.ToString(),
        deadlockPolicy = settings.Deadlocks.ToString(),
        isolation = settings.Isolation.ToString(),
        thomasWriteRule = settings.ThomasWriteRule,
        conservativeTimestamps = settings.ConservativeTimestamps,
        steps = transcript.Steps.Select(step => new
        {
            kind = step.Kind,
            transaction = JsonReport.Name(step.Transaction),
            @event = step.Event + 1,
            operation = step.Operation?.Event.ToString(),
            typed = step.Operation?.IsTyped,
            item = step.Item,
            mode = step.Mode is { } mode ? ModeRules.Abbreviate(mode) : null,
            version = step.Version,
            blockers = step.Blockers?.Select(JsonReport.Name),
            writer = step.Writer is { } writer ? JsonReport.Name(writer) : null,
            cause = step.Cause,
            text = Sentence(step),
        }),
        retries = transcript.Retries.ToDictionary(retry => JsonReport.Name(retry.Key), retry => JsonReport.Name(retry.Value)),
        verdict = JsonReport.Of(history, verdict),
    });

    private static string Label(Step step) => step.Operation is not { } operation ? "" : operation.IsTyped ? $"{operation.Event}" : $"[{operation.Event}]";

    private static string Sentence(Step step)
    {
        string who = $"T{step.Transaction}";
        string item = Printable.Text(step.Item) + (step.Version is { } version ? $"@{version}" : "");
        string? theLock = step.Mode is { } mode ? $"{ModeRules.Abbreviate(mode)} on {item}" : null;
        string blockers = string.Join(", ", (step.Blockers ?? []).Select(JsonReport.Name).DefaultIfEmpty("others"));
        return step.Kind switch
        {
            StepKind.Begin => step.Detail is null ? $"{who} begins" : $"{who} begins, as the {step.Detail}",
            StepKind.Grant => $"{who} is granted {theLock}",
            StepKind.Upgrade => $"{who} upgrades to {theLock}",
            StepKind.Downgrade => $"{who} downgrades to {theLock}",
            StepKind.Release => $"{who} releases {item}",
            StepKind.Wait => theLock is null ? $"{who} waits for {blockers}{step.Detail}" : $"{who} waits for {theLock}, behind {blockers}",
            StepKind.Refuse => theLock is null ? $"{who} may not wait for {blockers}" : $"{who} is refused {theLock}, behind {blockers}",
            StepKind.Timeout => $"{who} has waited until the timeout",
            StepKind.Read => $"{who} reads {item}: {(step.Writer is not { } writer ? "the initial value" : writer == step.Transaction ? "its own write" : $"the write of T{writer}")}",
            StepKind.Write => step.Version is null ? $"{who} writes {item}" : $"{who}'s write becomes {item}",
            StepKind.Buffer => $"{who} writes {item} in its workspace",
            StepKind.Skip => $"{who} skips its obsolete write of {item}, by Thomas's rule",
            StepKind.Commit => $"{who} commits",
            StepKind.Abort => $"{who} aborts ({step.Cause}){(step.Detail is null ? "" : $": {step.Detail}")}",
            StepKind.Defer => $"deferred: {who} is waiting",
            _ => $"ignored: {step.Detail}",
        };
    }
}
