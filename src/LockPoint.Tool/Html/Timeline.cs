using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>Draws a band for each transaction: its operations on top, and a bar below for each lock held or awaited.</summary>
internal sealed class Timeline
{
    private const int MostEvents = 600;
    private const int Lane = 19;
    private const double Letter = 6.7;

    private readonly IReadOnlyList<HistoryEvent> _events;
    private readonly Excerpt _excerpt;
    private readonly HashSet<int> _inCycle;
    private readonly List<int> _shown;
    private readonly List<double> _left = [8];
    private readonly int _available;

    public Timeline(TransactionHistory history, Verdict verdict, Excerpt excerpt)
    {
        _events = history.Events;
        _excerpt = excerpt;
        _inCycle = [.. verdict.Cycle.SelectMany(edge => new[] { edge.Earlier, edge.Later })];
        var chosen = excerpt.Transactions.Select(t => t.Id).ToHashSet();
        var all = Enumerable.Range(0, _events.Count).Where(i => chosen.Contains(_events[i].Transaction) && _events[i].Kind != HistoryEventKind.Link).ToList();
        int first = Math.Clamp(all.Count(index => index < excerpt.Anchor) - (MostEvents / 10), 0, Math.Max(0, all.Count - MostEvents));
        (_shown, _available) = ([.. all.Skip(first).Take(MostEvents)], all.Count);
        foreach (int index in _shown)
        {
            _left.Add(_left[^1] + (Caption(_events[index]) is { } caption ? (caption.Length * Letter) + 12 : _events[index].Kind == HistoryEventKind.Wait ? 60 : 14));
        }
    }

    public Markup Draw(List<LockSpan> spans)
    {
        var page = new Markup();
        if (_shown.Count == 0)
        {
            return page.Add($"<p class=note>Nothing happened.</p>");
        }

        string? cut = _shown.Count < _available ? $"Showing {_shown.Count} of their {_available} events." : null;
        page.Add($"<p class=note>Events run left to right in their order, not to scale. Point at one for its details. {_excerpt.Note} {cut}</p><div class=timeline>");
        var visible = spans.Where(span => span.Start <= _shown[^1] && span.End > _shown[0]).ToLookup(span => span.Transaction);
        foreach (var transaction in _excerpt.Transactions)
        {
            var band = new Markup();
            int lanes = DrawLocks(band, visible[transaction.Id]);
            DrawOperations(band, transaction.Id);
            page.Add($"<div class=band><div class=who title=\"{transaction.Method}\">{Excerpt.Label(transaction)}</div>")
                .Add($"<svg width=\"{_left[^1] + 24}\" height=\"{32 + (lanes * Lane)}\">{band}</svg></div>");
        }

        return page.Add($"</div>");
    }

    private int DrawLocks(Markup band, IEnumerable<LockSpan> spans)
    {
        // A lane is reused once it is free, for choice by the same resource, so that an upgrade continues its bar.
        var lanes = new List<LockSpan>();
        foreach (var span in spans.TakeLast(MostEvents))
        {
            int lane = lanes.FindIndex(last => last.End <= span.Start && last.Resource == span.Resource);
            lane = lane >= 0 ? lane : lanes.FindIndex(last => last.End <= span.Start);
            if (lane < 0)
            {
                lane = lanes.Count;
                lanes.Add(span);
            }

            lanes[lane] = span;
            var start = _events[span.Start];
            double left = X(span.Start), width = Math.Max(X(span.End) - left - 1, 2);
            string mark = start.Kind switch { HistoryEventKind.Upgrade => "▲", HistoryEventKind.Downgrade => "▼", HistoryEventKind.Wait => "waits ", _ => "" };
            string blockers = start.Blockers is { Count: > 0 } ids ? $", behind {string.Join(", ", ids.Take(10).Select(id => $"T{id}"))}" : "";
            band.Add($"<svg x=\"{left}\" y=\"{28 + (lane * Lane)}\" width=\"{width}\" height=\"17\" class=\"{(span.IsWait ? "wait" : span.Abbreviation)}\">")
                .Add($"<title>{Details(span.Start)}{blockers}</title><rect width=\"100%\" height=\"17\" rx=\"3\"/>")
                .Add($"<text x=\"3\" y=\"12.5\">{mark}{span.Abbreviation} {Excerpt.Clip(span.Resource, 40)}</text></svg>");
        }

        return lanes.Count;
    }

    private void DrawOperations(Markup band, long transaction)
    {
        foreach (int index in _shown.Where(index => _events[index].Transaction == transaction))
        {
            if (Caption(_events[index]) is { } caption)
            {
                string style = _inCycle.Contains(index) ? "cycle" : _events[index].Kind.ToString();
                band.Add($"<g class=\"op {style}\"><title>{Details(index)}</title><rect x=\"{X(index)}\" y=\"5\" width=\"{(caption.Length * Letter) + 8}\" height=\"19\" rx=\"3\"/>")
                    .Add($"<text x=\"{X(index) + 4}\" y=\"18.5\">{caption}</text></g>");
            }
        }
    }

    private double X(int index) => _shown.BinarySearch(index) is var column && column >= 0 ? _left[column] : _left[~column] + (~column == 0 ? 0 : 16);

    private string Details(int index)
    {
        var e = _events[index];
        return $"Event {index + 1}: {e}{(e.Time == default ? "" : $" at {e.Time.TotalMilliseconds:0.###} ms")}{(e.Cause is { } cause ? $", {Excerpt.Clip(cause, 200)}" : "")}";
    }

    private static string? Caption(in HistoryEvent e) => e.Kind switch
    {
        HistoryEventKind.Read or HistoryEventKind.Write =>
            $"{(e.Kind == HistoryEventKind.Read ? 'r' : 'w')} {Excerpt.Clip(e.Property is null ? e.Resource! : $"{e.Resource}.{e.Property}", 20)}"
            + (e.Version is { } version ? $"@{version}" : ""),
        HistoryEventKind.Begin => e.Attempt > 1 ? $"attempt {e.Attempt}" : "begin",
        HistoryEventKind.Commit => "commit",
        HistoryEventKind.Abort => e.Cause is null ? "abort" : $"abort: {Excerpt.Clip(e.Cause, 16)}",
        HistoryEventKind.Savepoint => $"save {e.Savepoint}",
        HistoryEventKind.RollbackToSavepoint => $"undo to {e.Savepoint}",
        _ => null,
    };
}
