using LockPoint.History;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Tests;

/// <summary>A recording manager and some resources. When a test ends, its history is judged and no lock may be left.</summary>
public abstract class Stage : IDisposable
{
    private readonly List<Actor> actors = [];
    private LockManager? manager;

    protected Stage()
    {
        Options = new() { Recorder = Recorder, TimeProvider = Clock };
        (Alice, Bob) = (new(Bank) { Balance = 1000 }, new(Bank) { Balance = 1000 });
    }

    /// <summary>Set these before the first use of <see cref="Manager"/>.</summary>
    protected LockManagerOptions Options { get; }

    protected HistoryRecorder Recorder { get; } = new();

    protected ManualClock Clock { get; } = new();

    protected LockManager Manager => LazyInitializer.EnsureInitialized(ref manager, () => new(Options));

    protected Teller Teller => new(Manager);

    protected Cell A { get; } = new();

    protected Cell B { get; } = new();

    protected Cell C { get; } = new();

    protected Bank Bank { get; } = new();

    protected Account Alice { get; }

    protected Account Bob { get; }

    public void Dispose()
    {
        GC.SuppressFinalize(this);
        actors.ForEach(actor => actor.Dispose());
        Gates.Until(() => actors.TrueForAll(actor => actor.Ended.IsCompleted));
        AssertSound(Recorder.ToHistory());
        AssertFree(A, B, C, Bank, Alice, Bob);
        Assert.Empty(Manager.Snapshot().Transactions);
    }

    protected static Verdict AssertSound(TransactionHistory history)
    {
        var verdict = history.Judge();
        if (verdict is not { IsConflictSerializable: true, IsRecoverable: true, LockViolations: [] })
        {
            Assert.Fail(verdict.ToString());
        }

        return verdict;
    }

    protected static void AssertFree(params IEnumerable<IResource> resources) => Assert.All(resources.Select(Nodes.Of), node =>
    {
        Assert.Null(node.Queue);
        Assert.True(node.Word == LockWord.Free || LockWord.IsIntentions(node.Word), node.Status);
        var slots = new LockQueue();
        IntentionSlots.Gather(null, node, slots);
        Assert.True(slots.IsEmpty, $"An intention lock is left on {node.Name}.");
    });

    protected static string NameOf(IResource resource) => Nodes.Of(resource).Name;

    protected Actor Begin(Protocol protocol = Protocol.StrictTwoPhase, CancellationToken cancellation = default)
    {
        actors.Add(new Actor(Manager, protocol, cancellation));
        return actors[^1];
    }

    protected void UntilWaiting(int count) => Gates.Until(() => Manager.Snapshot().Transactions.Count(tx => tx.BlockedBy.Count > 0) == count);
}
