using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>Write locks stay to the end.</summary>
internal class StrictTwoPhaseLocking : TwoPhaseLocking
{
    protected sealed override bool KeepsWriteLocks => true;
}

/// <summary>All locks stay to the end.</summary>
internal class RigorousTwoPhaseLocking : StrictTwoPhaseLocking
{
    protected sealed override bool KeepsEverything => true;
}

/// <summary>All locks are taken before the first access, too, and none is held during a wait.</summary>
internal sealed class ConservativeTwoPhaseLocking : RigorousTwoPhaseLocking
{
    /// <summary>After this many fruitless rounds it waits in order instead, or it could starve.</summary>
    public const int Rounds = 8;

    public override SlowPaths SlowPaths => SlowPaths.Restricted | SlowPaths.BeforeFirstAccess;

    protected override bool IsSealed => !Context.Takes(SlowPaths.BeforeFirstAccess);

    /// <summary>A scan cannot lock the rows that come later, so only the whole dictionary makes it repeatable.</summary>
    public override Isolation IsolationFor(Isolation wanted) => wanted == Isolation.RepeatableRead ? Isolation.Serializable : wanted;

    public override void BeforeWait(in LockRequest request)
    {
        if (request.Kind == RequestKind.Brief)
        {
            return;
        }

        if (Context.Requests.Restarts > 0)
        {
            Context.Briefs.Forget();
            Context.Locks.ReleaseAll(Context);
            EndAttempt();
        }
        else if (!Context.Has(TransactionTraits.DeclaresLocks) && Context.Locks.Count > 0
            && Context.Attempt < Math.Min(Rounds, Context.Manager.Options.MaxAttempts))
        {
            // With no declared set, the only way to take the earlier locks again is to run the body again.
            throw Context.Abort(new AbortReason(AbortCause.WouldWait, $"{request.Node.Name} is busy.", request.Node, request.Mode));
        }
    }

    /// <summary>The body may yet lock a covered node by hand.</summary>
    protected override bool MayBeDropped(in LockRequest request) => request.Kind == RequestKind.Brief && base.MayBeDropped(request);
}
