using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>What two-phase and tree locking share: they write in place, and may release a lock before the end.</summary>
internal abstract class LockingProtocol : ConcurrencyControl
{
    /// <summary>Whether the generator, not the user, released a lock.</summary>
    private bool releasedByPlan;

    /// <summary>The first lock that was released or downgraded.</summary>
    protected LockNode? FirstRelease { get; private set; }

    /// <summary>Set for the retries of an attempt that released a lock too early, and for one that remembers its reads.</summary>
    protected bool KeepsAllLocks
    {
        get => field || Context.Takes(SlowPaths.Remembering);
        private set;
    }

    /// <summary>
    /// Whether the body is proved correct for distinct resources, so that a broken rule only shows that two
    /// names were one. Keeping locks longer is then the answer, not an exception.
    /// </summary>
    protected bool NamesMayAlias => Context.Has(TransactionTraits.NamesMayAlias);

    /// <summary>Whether a lock covers the descendants of its resource.</summary>
    protected abstract bool HasGranularity { get; }

    public sealed override void KeepAllLocks()
    {
        KeepsAllLocks = true;
        Context.Take(SlowPaths.CleanUp);
    }

    public sealed override void RequireAllLocks()
    {
        if (releasedByPlan)
        {
            throw Context.Abort(
                new(AbortCause.ReleasedTooEarly, "A database transaction was enlisted after the plan had released a lock."));
        }
    }

    public sealed override void Commit() => EndAttempt();

    public sealed override void RollBack() => EndAttempt();

    public sealed override ValueTask BeforeRetryAsync(AbortReason reason, bool isAsync)
    {
        KeepsAllLocks |= reason.Cause == AbortCause.ReleasedTooEarly;
        return default;
    }

    public sealed override void Close() => KeepsAllLocks = false;

    public void CheckScheme(LockNode node)
    {
        if (node.Is(NodeTraits.Tree) == HasGranularity || node.Is(NodeTraits.Engine))
        {
            throw Violation.WrongScheme(Context, node);
        }
    }

    protected virtual void EndAttempt() => (FirstRelease, releasedByPlan) = (null, false);

    protected void NoteRelease(LockNode node, bool byPlan)
    {
        (FirstRelease, releasedByPlan) = (FirstRelease ?? node, releasedByPlan || byPlan);
        Context.Take(SlowPaths.Shrinking);
    }

    /// <summary>The exception for a lock that an earlier release forbids: a retry, if that release was not the user's mistake.</summary>
    protected Exception AfterRelease(ProtocolViolationException violation) =>
        !KeepsAllLocks && FirstRelease is not null && (releasedByPlan || NamesMayAlias)
            ? Context.Abort(new AbortReason(AbortCause.ReleasedTooEarly, violation.Message))
            : violation;

    /// <summary>Weakens a lock before the end, and keeps what was written under it recoverable.</summary>
    protected void Weaken(int index, Mode mode)
    {
        MarkWrites();
        Context.Locks.AnyReleased = true;
        ref var hold = ref Context.Locks[index];
        Context.Log?.Weakened(hold.Node, mode);
        hold.Mode = mode;
        hold.Claims = mode == Mode.None ? 0 : hold.Claims;
        var exposesWrites = hold.Is(HoldTraits.Written) && !mode.Includes(hold.Granted.WritePart());

        // A joined call may yet undo its writes alone, and a database commits under the locks; so these stay granted to the end.
        if ((exposesWrites && Context.IsJoined) || Context.Participants.HaveWrites)
        {
            Context.Take(SlowPaths.ReleasePutOff);
            return;
        }

        if (hold.Granted == Mode.None)
        {
            return;
        }

        mode = mode.Meet(hold.Granted);
        var retired = exposesWrites ? hold.Retired.Join(hold.Granted.WritePart()) : hold.Retired;
        if (exposesWrites)
        {
            Context.Dependencies ??= new CommitDependencies();
        }

        LockTable.Release(Context, hold.Node, hold.Granted, mode, hold.Retired, retired);
        hold.Granted = mode;
        hold.Retired = retired;
        Context.Participants.Remote?.Weaken([hold.Node], mode);
    }

    private void MarkWrites()
    {
        var locks = Context.Locks;
        while (Context.Undo.NextWritten() is { } written)
        {
            for (var node = written; node is not null; node = HasGranularity ? node.Parent : null)
            {
                if (locks.Find(node) is >= 0 and var index)
                {
                    if (locks[index].Is(HoldTraits.Written | HoldTraits.Fresh))
                    {
                        break;
                    }

                    locks[index].Traits |= HoldTraits.Written;
                }
            }
        }
    }
}
