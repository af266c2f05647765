using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Schemes;

/// <summary>
/// Two-version locking on the lock table: the read lock is S, the write lock U and the certify lock X. Nobody can lock a parent
/// to cover its children here, so no intention locks are needed.
/// </summary>
internal sealed class TwoVersionEngine : Engine
{
    public TwoVersionEngine() => Scheme = Scheme.TwoVersion;

    public override ValueTask PrepareAsync(bool isAsync)
    {
        if (Writes.IsEmpty)
        {
            return default;
        }

        foreach (var write in Writes.All)
        {
            Context.Requests.Add(write.Item.Node, Mode.X, RequestKind.Conversion);
        }

        Context.Requests.Sort();
        return Acquisition.CompleteAsync(new ContextUse(Context, null), isAsync);
    }

    public override void Commit()
    {
        BeginInstall(isAlone: true);

        // The certify lock orders an item's writers, so they need no common clock.
        foreach (var write in Writes.All)
        {
            write.Item.Install(write, write.Item.Newest.Stamp + 1, viewers: null);
        }

        EndInstall();
        EndWrites();
    }

    public override void RollBack()
    {
        // The undo log has emptied the workspace.
    }

    public override void Plan(SchemeNode node, Mode mode) => Request(node, mode == Mode.S ? Mode.S : Mode.U, RequestKind.Planned);

    protected override void Admit(SchemeNode node, bool isWrite)
    {
        if (Request(node, isWrite ? Mode.U : Mode.S, RequestKind.Inferred))
        {
            Context.AcquireOnDemand();
        }
    }

    protected override Chosen Choose(Item item) => new(item.Newest, item.Newest.Stamp);

    private bool Request(SchemeNode node, Mode mode, RequestKind kind)
    {
        var lacks = !Context.Locks.ModeOf(node).Includes(mode);
        if (lacks)
        {
            Context.Requests.Add(node, mode, kind);
        }

        return lacks;
    }
}
