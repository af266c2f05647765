using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Schemes;

/// <summary>
/// The serial order of one manager's transactions under one scheme. Its latch is taken before an item's. It guards the
/// viewers and the floor. A commit that has not announced its writes with their stamp holds it, and whoever begins waits that out.
/// </summary>
internal sealed class Timeline(Scheme scheme, TransactionManager manager) : Latched
{
    private long clock;
    private long floor;

    /// <summary>The view at the last commit, where history is kept.</summary>
    private volatile SharedView present = new();

    /// <summary>Every writer holds it in IS from validation to the end, and an attempt that runs alone in X throughout.</summary>
    public LockNode Turnstile { get; } = new TurnstileNode(scheme) { Manager = manager };

    public Viewers Viewers { get; } = new();

    public Scheme Scheme => scheme;

    public bool KeepsHistory => scheme == Scheme.Multiversion;

    /// <summary>Someone has relied on the state at this stamp without leaving read stamps, so no writer may validate below it.</summary>
    public long Floor
    {
        get
        {
            // A commit raises the floor to a used view, and then reopens that. So the view is read first.
            var view = present;
            var used = view.WasUsed ? view.Stamp : 0;
            return Math.Max(used, Volatile.Read(ref floor));
        }
    }

    public long NextStamp() => Interlocked.Increment(ref clock);

    /// <summary>The last stamp that was given out. Every write up to it is installed or announced.</summary>
    public long Present()
    {
        var stamp = Volatile.Read(ref clock);
        Pass();
        return stamp;
    }

    /// <summary>A full fence. The caller has the latch.</summary>
    public long RaiseFloor(long stamp)
    {
        Interlocked.Exchange(ref floor, Math.Max(floor, stamp));
        return floor;
    }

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

    /// <summary>
    /// Holds off new snapshots until <see cref="Publish"/>, and lists the running ones, so that a commit knows every viewer.
    /// Returns the view that will show the commit, unless a younger one is shown already. The caller has the latch.
    /// </summary>
    public SharedView? ClosePresent(long stamp)
    {
        var view = present;
        if (stamp < view.Stamp)
        {
            return null;
        }

        var isPinned = view.Close();
        if (view.WasUsed)
        {
            RaiseFloor(view.Stamp);
        }

        if (!isPinned)
        {
            return view;
        }

        Viewers.Add(view, view.Stamp);
        return new SharedView();
    }

    /// <summary>Shows an installed commit to the snapshots that begin from now on.</summary>
    public void Publish(SharedView? view, long stamp)
    {
        if (view is not null)
        {
            view.Reopen(stamp);
            present = view;
        }
    }

    private sealed class TurnstileNode(Scheme scheme) : LockNode(NodeTraits.Resolved | NodeTraits.Contended, order: 0)
    {
        public override string Name => $"the turn to commit under Scheme.{scheme}";
    }
}
