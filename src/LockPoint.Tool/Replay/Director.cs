using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>Steps a typed schedule through the real engine, by deciding whose turn it is.</summary>
internal sealed class Director
{
    private const int MostTransactions = 100;
    private const int MostOperations = 10_000;

    private readonly Stage _stage;
    private readonly Dictionary<long, Actor> _byNumber;
    private int _issued;

    private Director(Stage stage) => (_stage, _byNumber) = (stage, stage.Actors.ToDictionary(actor => actor.Number));

    private List<Actor> Actors => _stage.Actors;

    /// <exception cref="HistoryFormatException">The schedule cannot be replayed.</exception>
    public static Transcript Replay(TypedSchedule schedule, ReplaySettings settings)
    {
        Check(schedule.Operations);
        using var stage = new Stage(schedule, settings);
        new Director(stage).Run(schedule.Operations.Events);
        return stage.Transcript;
    }

    private static void Check(ParsedEvents typed)
    {
        var numbers = new HashSet<long>();
        for (int position = 0; position < typed.Events.Count; position++)
        {
            var e = typed.Events[position];
            string? problem = position == MostOperations ? $"A replay takes at most {MostOperations:N0} operations."
                : numbers.Add(e.Transaction) && numbers.Count > MostTransactions ? $"A replay takes at most {MostTransactions} transactions, because each has a thread."
                : e.Version is not null ? $"{e} names a version, but in a replay the engine chooses them. Leave out @{e.Version}."
                : null;
            if (problem is not null)
            {
                throw typed.ErrorAt(position, problem);
            }
        }
    }

    private void Run(List<HistoryEvent> typed)
    {
        Actors.ForEach(actor => actor.TakeTurn());
        if (_stage.Settings.OrdersByStart)
        {
            Actors.ForEach(actor => Issue(new HistoryEvent(HistoryEventKind.Begin, actor.Number), isTyped: false));
        }

        typed.ForEach(e => Issue(e, isTyped: true));
        Finish(Actors);
        foreach (var actor in Actors.Where(actor => actor.State == ActorState.RolledBack).OrderBy(actor => actor.StoppedAt).ToList())
        {
            Retry(actor);
        }
    }

    private void Issue(HistoryEvent e, bool isTyped)
    {
        var actor = _byNumber[e.Transaction];
        var operation = new Operation(e, _issued++, isTyped);
        if (isTyped && e.Kind == HistoryEventKind.Begin && _stage.Settings.OrdersByStart)
        {
            Note(StepKind.Ignore, operation, $"T{e.Transaction} began at the start, to get its timestamp");
            return;
        }

        actor.Pending.Enqueue(operation);
        if (actor.State == ActorState.Waiting)
        {
            Note(StepKind.Defer, operation);
        }

        Settle();
    }

    /// <summary>
    /// Gives out turns until nobody can move: to those who must abort, then to those whose wait is over, then to the
    /// earliest operation.
    /// </summary>
    private void Settle()
    {
        while (true)
        {
            DropOperationsOfTheEnded();
            var next = Actors.Find(actor => actor.IsAborting)
                ?? Actors.Where(actor => actor.IsWoken).MinBy(actor => actor.StoppedAt)
                ?? Actors.Where(actor => actor.State == ActorState.Idle && actor.Pending.Count > 0).MinBy(actor => actor.Pending.Peek().Order);
            if (next is null)
            {
                return;
            }

            next.TakeTurn();
        }
    }

    private void DropOperationsOfTheEnded()
    {
        foreach (var actor in Actors.Where(actor => actor.State is ActorState.RolledBack or ActorState.Ended))
        {
            while (actor.Pending.TryDequeue(out var operation))
            {
                if (operation.IsTyped)
                {
                    Note(StepKind.Ignore, operation, $"T{actor.Number} has ended");
                }
            }
        }
    }

    /// <summary>Commits those that the schedule left open. Only then does time pass, for whoever is still waiting.</summary>
    private void Finish(List<Actor> actors)
    {
        foreach (var actor in actors.Where(actor => actor.Program[^1].Kind is not (HistoryEventKind.Commit or HistoryEventKind.Abort)))
        {
            Issue(new HistoryEvent(HistoryEventKind.Commit, actor.Number), isTyped: false);
        }

        while (Actors.Exists(actor => actor.State == ActorState.Waiting))
        {
            var longest = Actors.Where(actor => actor is { State: ActorState.Waiting, CanTimeOut: true }).MinBy(actor => actor.StoppedAt);
            (longest ?? throw new EngineFaultException("A rollback waits for ever.")).TimeOut();
            Settle();
        }
    }

    /// <summary>A history gives each attempt a number of its own, so the retry takes the next that is free.</summary>
    private void Retry(Actor actor)
    {
        long number = _byNumber.Keys.Max();
        while (!_byNumber.TryAdd(number, actor))
        {
            number = (number + 1) & long.MaxValue;
        }

        _stage.Transcript.Retries[number] = actor.Number;
        actor.Number = number;
        actor.TakeTurn();
        foreach (var e in actor.Program)
        {
            Issue(new HistoryEvent(e.Kind, number) { Resource = e.Resource, Mode = e.Mode }, isTyped: false);
        }

        Finish([actor]);
    }

    private void Note(StepKind kind, Operation operation, string? detail = null) =>
        _stage.Transcript.Add(new Step(kind, operation.Event.Transaction, operation) { Detail = detail });
}
