using LockPoint.CompilerServices;
using LockPoint.History;

namespace LockPoint.Schemes.Tests;

/// <summary>A recording manager and three resources of one scheme. At the end its history is judged, and nothing may be left behind.</summary>
internal sealed class Scene : IDisposable
{
    private readonly List<Actor> actors = [];
    private readonly HistoryRecorder recorder = new();

    public Scene(Protocol protocol, LockManagerOptions? options = null)
    {
        options ??= new();
        (options.Recorder, options.TimeProvider) = (recorder, Clock);
        (Protocol, Manager) = (protocol, new(options));
        (A, B, C) = (Slots.For(protocol), Slots.For(protocol), Slots.For(protocol));
    }

    public static TheoryData<Protocol> Protocols => [TimestampOrdering, Optimistic, MultiversionTimestamp, Snapshot, TwoVersionLocking];

    public Protocol Protocol { get; }

    public LockManager Manager { get; }

    public ManualClock Clock { get; } = new();

    public ISlot A { get; }

    public ISlot B { get; }

    public ISlot C { get; }

    /// <summary>Whether the history must be serializable; if not, it must not be.</summary>
    public bool IsSerializable { get; set; } = true;

    public TransactionHistory History => recorder.ToHistory();

    public Actor Begin(Protocol? protocol = null, CancellationToken cancellation = default)
    {
        actors.Add(new Actor(Manager, protocol ?? Protocol, cancellation));
        return actors[^1];
    }

    public void Run(Action<Transaction> body) => Manager.Run(body, Protocol);

    /// <summary>Runs a body as an entry point does when the generator has seen no write in it.</summary>
    public T RunReadOnly<T>(Func<Transaction, T> body) => Manager.Run(body, static (tx, run) => run(tx), Protocol, TransactionTraits.ReadOnly, "Report", default);

    /// <summary>Commits a transaction on another thread, as a body must if the two are not to be one.</summary>
    public int Commit(Action<Transaction> body) => Begin().Do(body).Commit();

    public void UntilWaiting(int count) => Gates.Until(() => Manager.Snapshot().Transactions.Count(tx => tx.BlockedBy.Count > 0) == count);

    public void Dispose()
    {
        actors.ForEach(actor => actor.Dispose());
        Gates.Until(() => actors.TrueForAll(actor => actor.Ended.IsCompleted));
        var verdict = History.Judge();
        if (verdict.IsConflictSerializable != IsSerializable || verdict is not { IsRecoverable: true, IsCascadeless: true })
        {
            Assert.Fail(verdict.ToString());
        }

        Assert.All([A, B, C], Slots.AssertAtRest);
        Assert.Empty(Manager.Snapshot().Transactions);
        recorder.Dispose();
    }
}
