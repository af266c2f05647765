using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>A stretch of a history during which a transaction held, or waited for, one mode on one resource.</summary>
internal sealed record LockSpan(long Transaction, string Resource, LockMode Mode, int Start, bool IsWait)
{
    /// <summary>The index of the event that ended it, or the number of events if none did.</summary>
    public int End { get; private set; }

    public static List<LockSpan> Of(IReadOnlyList<HistoryEvent> events)
    {
        var spans = new List<LockSpan>();

        // A transaction's one wait is filed under no resource.
        var open = new Dictionary<(long, string?), LockSpan>();
        for (int index = 0; index < events.Count; index++)
        {
            var e = events[index];
            bool gains = e.Kind is HistoryEventKind.Grant or HistoryEventKind.Upgrade;
            bool waits = e.Kind == HistoryEventKind.Wait;
            bool goesOn = e.Kind is HistoryEventKind.Read or HistoryEventKind.Write or HistoryEventKind.GiveUp or HistoryEventKind.Commit or HistoryEventKind.Abort;
            if ((gains || waits || goesOn) && open.Remove((e.Transaction, null), out var wait))
            {
                wait.End = index;
            }

            if ((gains || e.Kind is HistoryEventKind.Downgrade or HistoryEventKind.Release) && open.Remove((e.Transaction, e.Resource), out var held))
            {
                held.End = index;
            }

            if (gains || waits || e.Kind == HistoryEventKind.Downgrade)
            {
                spans.Add(open[(e.Transaction, waits ? null : e.Resource)] = new LockSpan(e.Transaction, e.Resource!, e.Mode!.Value, index, waits) { End = events.Count });
            }
        }

        return spans;
    }

    public string Abbreviation => Mode switch
    {
        LockMode.IntentionShared => "IS",
        LockMode.IntentionExclusive => "IX",
        LockMode.SharedIntentionExclusive => "SIX",
        LockMode.Exclusive => "X",
        _ => Mode.ToString()[..1],
    };
}
