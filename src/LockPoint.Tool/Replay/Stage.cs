using LockPoint.History;
using LockPoint.Locking;

namespace LockPoint.Tool;

/// <summary>What the transactions of one replay share. Only one thread runs at a time, so nothing here needs a lock.</summary>
internal sealed class Stage : IDisposable
{
    private readonly HistoryRecorder _recorder = new(int.MaxValue);

    public Stage(TypedSchedule schedule, ReplaySettings settings)
    {
        Settings = settings;
        Items = new Items(schedule, settings.Scheme);
        Transcript = new Transcript(_recorder, Items);
        Manager = new LockManager(new LockManagerOptions
        {
            Deadlocks = settings.Deadlocks,
            ThomasWriteRule = settings.ThomasWriteRule,
            ConservativeTimestamps = settings.ConservativeTimestamps,
            Recorder = _recorder,
            TimeProvider = new StoppedClock(waiter => Running!.Park(waiter, canTimeOut: true)),
        });
        Actors = [.. schedule.Operations.Events.GroupBy(e => e.Transaction).OrderBy(all => all.Key).Select(all => new Actor(this, all.Key, UpToTheEnd([.. all])))];
    }

    public ReplaySettings Settings { get; }

    public Items Items { get; }

    public Transcript Transcript { get; }

    public LockManager Manager { get; }

    /// <summary>In the order of their typed numbers.</summary>
    public List<Actor> Actors { get; }

    public Actor? Running { get; set; }

    public long NumberOf(LockOwner owner) => Actors.Single(actor => actor.Runs(owner)).Number;

    public void Dispose()
    {
        Actors.ForEach(actor => actor.Dispose());
        _recorder.Dispose();
    }

    private static List<HistoryEvent> UpToTheEnd(List<HistoryEvent> operations) =>
        operations.FindIndex(e => e.Kind is HistoryEventKind.Commit or HistoryEventKind.Abort) is >= 0 and var end ? operations[..(end + 1)] : operations;
}
