using LockPoint.Locking;

namespace LockPoint.Schemes;

/// <summary>
/// The serial order of one manager's transactions under one scheme. Its latch is taken
/// before an item's. Stamps are given out and commits installed under it, so nobody begins in the middle of a commit.
/// </summary>
internal sealed class Timeline(Scheme scheme, LockManager manager) : Latched
{
    private long clock;
    private long lastCommit;

    /// <summary>Every writer holds it in IS from validation to the end, and an attempt that runs alone in X throughout.</summary>
    public LockNode Turnstile { get; } = new TurnstileNode(scheme) { Manager = manager };

    public Viewers Viewers { get; } = new();

    public bool KeepsHistory => scheme == Scheme.Multiversion;

    /// <summary>The largest stamp that has committed a write. It may be read without the latch.</summary>
    public long LastCommit
    {
        get => Volatile.Read(ref lastCommit);
        set => Volatile.Write(ref lastCommit, value);
    }

    /// <summary>Someone has relied on the state at this stamp without leaving read stamps, so no writer may validate below it.</summary>
    public long Floor { get; set; }

    public long NextStamp() => ++clock;

    private sealed class TurnstileNode(Scheme scheme) : LockNode(NodeTraits.Resolved | NodeTraits.Contended, order: 0)
    {
        public override string Name => $"the turn to commit under Scheme.{scheme}";
    }
}
