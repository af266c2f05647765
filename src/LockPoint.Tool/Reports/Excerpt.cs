using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>The part of a history that is drawn: all of a small one, and of a large one the neighbourhood of what went wrong.</summary>
internal sealed class Excerpt
{
    private const int LongestCycle = 200;
    private const int LongestLabel = 40;

    public Excerpt(TransactionHistory history, Verdict verdict, int room, bool withAborted)
    {
        int[] trouble = verdict.Cycle.Count > 0 ? [.. verdict.Cycle.Take(LongestCycle).Select(edge => edge.Earlier)]
            : verdict.LockViolations.Count > 0 ? [verdict.LockViolations[0].Event]
            : verdict.Deadlocks.Count > 0 ? [.. verdict.Deadlocks[0].Waits.Take(LongestCycle)]
            : [];
        Anchor = trouble.DefaultIfEmpty(0).Min();

        var eligible = verdict.Transactions.Where(t => withAborted || t.Committed != false).ToDictionary(t => t.Id);
        var chosen = trouble.Select(index => history.Events[index].Transaction).Where(eligible.ContainsKey).ToHashSet();

        // What follows the trouble is preferred to what precedes it, so that a timeline opens on the trouble.
        var nearby = Enumerable.Range(Anchor, history.Events.Count - Anchor).Concat(Enumerable.Range(1, Anchor).Select(back => Anchor - back));
        chosen.UnionWith([.. nearby.Select(index => history.Events[index].Transaction)
            .Where(id => eligible.ContainsKey(id) && !chosen.Contains(id)).Distinct().Take(room - chosen.Count)]);

        Transactions = [.. chosen.Order().Select(id => eligible[id])];
        Note = chosen.Count < eligible.Count ? $"Showing {chosen.Count} of {eligible.Count} transactions." : null;

        // An edge of the cycle is drawn with the operations that the verdict gives for it.
        var cycle = verdict.Cycle.ToDictionary(edge => (edge.From, edge.To));
        Edges = [.. verdict.ConflictsAmong(chosen).Select(found => cycle.TryGetValue((found.From, found.To), out var marked) ? Edge(marked, true) : Edge(found, false))];

        GraphEdge Edge(Conflict conflict, bool inCycle) =>
            new(conflict.From, conflict.To, Operation(conflict.Earlier), Operation(conflict.Later), inCycle);

        string Operation(int index) => Clip(history.Events[index].ToString(), LongestLabel);
    }

    /// <summary>The index of the first event of the trouble; 0 if there is none.</summary>
    public int Anchor { get; }

    public IReadOnlyList<TransactionSummary> Transactions { get; }

    public IReadOnlyList<GraphEdge> Edges { get; }

    /// <summary>Says that transactions are left out; null if none is.</summary>
    public string? Note { get; }

    public static string Label(TransactionSummary transaction) =>
        transaction.Method is { } method ? $"T{transaction.Id} {Clip(method, LongestLabel)}" : $"T{transaction.Id}";

    /// <summary>Keeps both ends, where names tend to differ, and blanks the characters that would break or reverse a line.</summary>
    public static string Clip(string text, int length)
    {
        var runes = text.EnumerateRunes().Select(rune => rune.IsBmp && Printable.Disrupts((char)rune.Value) ? " " : rune.ToString()).ToList();
        return string.Concat(runes.Count <= length ? runes : [.. runes.Take(length / 2), "…", .. runes.TakeLast((length - 1) / 2)]);
    }
}

internal sealed record GraphEdge(long From, long To, string Earlier, string Later, bool InCycle)
{
    public string Label => $"{Earlier} → {Later}";
}
