using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Schemes;

/// <summary>
/// The serial order of one manager's transactions under one scheme. Its latch is taken
/// before an item's. Stamps are given out and commits installed under it, so nobody gets a stamp in the middle of a commit.
/// </summary>
internal sealed class Timeline(Scheme scheme, TransactionManager manager) : Latched
{
    private long clock;
    private long lastCommit;
    private long floor;

    /// <summary>The view at the last commit, where history is kept.</summary>
    private volatile SharedView present = new();

    /// <summary>Every writer holds it in IS from validation to the end, and an attempt that runs alone in X throughout.</summary>
    public LockNode Turnstile { get; } = new TurnstileNode(scheme) { Manager = manager };

    public Viewers Viewers { get; } = new();

    public Scheme Scheme => scheme;

    public bool KeepsHistory => scheme == Scheme.Multiversion;

    /// <summary>The largest stamp that has committed a write. It may be read without the latch.</summary>
    public long LastCommit => Volatile.Read(ref lastCommit);

    /// <summary>Someone has relied on the state at this stamp without leaving read stamps, so no writer may validate below it.</summary>
    public long Floor => present.WasUsed ? Math.Max(floor, present.Stamp) : floor;

    public long NextStamp() => ++clock;

    public long RaiseFloor(long stamp) => floor = Math.Max(floor, stamp);

    /// <summary>Takes a snapshot at the last commit, which raises the floor to it. It needs no latch.</summary>
    public SharedView PinPresent()
    {
        SharedView view;
        while (!(view = present).TryPin())
        {
            Thread.Yield();
        }

        return view;
    }

    /// <summary>Shows a commit to those who begin from now on. Its writes are installed, and the versions before them not yet pruned.</summary>
    public void Publish(long stamp)
    {
        if (stamp < lastCommit)
        {
            return;
        }

        if (KeepsHistory)
        {
            var view = present;
            var isPinned = view.Close();
            RaiseFloor(Floor);
            if (isPinned)
            {
                present = new SharedView { Stamp = stamp };
                Viewers.Add(view, view.Stamp);
            }
            else
            {
                view.Reopen(stamp);
            }
        }

        Volatile.Write(ref lastCommit, stamp);
    }

    private sealed class TurnstileNode(Scheme scheme) : LockNode(NodeTraits.Resolved | NodeTraits.Contended, order: 0)
    {
        public override string Name => $"the turn to commit under Scheme.{scheme}";
    }
}
