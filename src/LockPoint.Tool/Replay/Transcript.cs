using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>What a replay did, in the schedule's own names and numbers: as steps to show, and as a history to judge.</summary>
internal sealed class Transcript(HistoryRecorder recorder, Items items)
{
    private readonly List<HistoryEvent> _events = [];
    private readonly Dictionary<long, long> _numbers = [];
    private int _collected;

    public List<Step> Steps { get; } = [];

    /// <summary>For the number of each retry, that of the transaction as typed.</summary>
    public Dictionary<long, long> Retries { get; } = [];

    public TransactionHistory ToHistory() => new(_events);

    public Step Add(Step step)
    {
        Steps.Add(step);
        return step;
    }

    /// <summary>Takes over what was recorded since the last call, all of it by the one transaction that ran. Returns the new steps.</summary>
    public List<Step> Collect(long transaction, Operation? operation)
    {
        int first = Steps.Count;
        foreach (var recorded in recorder.Since(_collected))
        {
            _collected++;
            _numbers.TryAdd(recorded.Transaction, transaction);
            var e = Translate(recorded);

            // An engine's own locks stay out of the history. Only the waits for them are shown.
            bool isPrivate = recorded.Resource is not null && e.Resource is null;
            if (!isPrivate)
            {
                _events.Add(e);
            }

            if (e.Kind == HistoryEventKind.GiveUp && Steps.Count > first && Steps[^1].Kind == StepKind.Wait)
            {
                Steps[^1].Kind = StepKind.Refuse;
            }
            else if (KindOf(e.Kind) is { } kind && (!isPrivate || kind == StepKind.Wait))
            {
                Steps.Add(new Step(kind, transaction, operation)
                {
                    Event = isPrivate ? null : _events.Count - 1,
                    Item = e.Resource,
                    Mode = isPrivate ? null : e.Mode,
                    Version = e.Version,
                    Blockers = e.Blockers,
                    Cause = e.Cause,
                    Detail = e.Method,
                });
            }
        }

        return Steps[first..];
    }

    /// <summary>Says why an abort happened, where the runtime saw only an exception or gave only a word.</summary>
    public void Explain(Step abort, string? cause, string? detail)
    {
        abort.Cause = cause ?? abort.Cause;
        abort.Detail = detail is null ? null : items.Translate(detail);
        _events[abort.Event!.Value] = _events[abort.Event.Value] with { Cause = abort.Cause };
    }

    /// <summary>Times are dropped, and blockers sorted, so that every run gives the same history.</summary>
    private HistoryEvent Translate(in HistoryEvent e) => new(e.Kind, _numbers[e.Transaction])
    {
        Resource = items.TypedName(e.Resource),
        Parent = items.TypedName(e.Parent),
        Blockers = e.Blockers?.Select(blocker => _numbers[blocker]).Order().ToList(),
        Method = e.Kind == HistoryEventKind.Begin && Retries.TryGetValue(_numbers[e.Transaction], out long typed) ? $"retry of T{typed}" : null,
        Mode = e.Mode,
        IsTree = e.IsTree,
        Version = e.Version,
        Protocol = e.Protocol,
        Isolation = e.Isolation,
        Attempt = e.Attempt,
        Cause = e.Cause,
    };

    private static StepKind? KindOf(HistoryEventKind kind) => kind switch
    {
        HistoryEventKind.Begin => StepKind.Begin,
        HistoryEventKind.Read => StepKind.Read,
        HistoryEventKind.Write => StepKind.Write,
        HistoryEventKind.Wait => StepKind.Wait,
        HistoryEventKind.Grant => StepKind.Grant,
        HistoryEventKind.Upgrade => StepKind.Upgrade,
        HistoryEventKind.Downgrade => StepKind.Downgrade,
        HistoryEventKind.Release => StepKind.Release,
        HistoryEventKind.Commit => StepKind.Commit,
        HistoryEventKind.Abort => StepKind.Abort,
        _ => null,
    };
}
