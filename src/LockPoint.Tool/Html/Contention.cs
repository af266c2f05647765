using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>Ranks resources by the time spent waiting for them, then by waits, then by how many transactions met there.</summary>
internal static class Contention
{
    private const int MostRows = 10;

    public static Markup Draw(IReadOnlyList<HistoryEvent> events, List<LockSpan> spans)
    {
        var waits = spans.Where(span => span.IsWait).ToLookup(span => span.Resource, span => (events[Math.Min(span.End, events.Count - 1)].Time - events[span.Start].Time).TotalMilliseconds);
        var rows = events.Where(e => e.Resource is not null && e.Kind != HistoryEventKind.Link)
            .GroupBy(e => e.Resource!, e => (e.Transaction, e.Kind))
            .Select(uses => (
                Resource: uses.Key,
                Waited: waits[uses.Key].Sum(),
                Waits: waits[uses.Key].Count(),
                Users: uses.DistinctBy(use => use.Transaction).Count(),
                Writes: uses.Count(use => use.Kind == HistoryEventKind.Write)))
            .Where(row => row.Waits > 0 || (row.Users > 1 && row.Writes > 0))
            .OrderByDescending(row => (row.Waited, row.Waits, row.Users))
            .Take(MostRows)
            .ToList();
        if (rows.Count == 0)
        {
            return new Markup().Add($"<p class=note>Nobody waited, and no written resource was shared.</p>");
        }

        var table = new Markup().Add($"<table><tr><th>Resource<th>Waited, ms<th>Waits<th>Transactions<th>Writes");
        foreach (var row in rows)
        {
            table.Add($"<tr><td>{Excerpt.Clip(row.Resource, 80)}<td>{(events[^1].Time == default ? "not timed" : $"{row.Waited:0.###}")}<td>{row.Waits}<td>{row.Users}<td>{row.Writes}");
        }

        return table.Add($"</table>");
    }
}
