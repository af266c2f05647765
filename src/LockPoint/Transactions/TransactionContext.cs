using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions.Protocols;

namespace LockPoint.Transactions;

/// <summary>Everything about one running transaction. Contexts are pooled, so the common path allocates nothing.</summary>
internal sealed class TransactionContext : LockOwner
{
    /// <summary>No lock word comes near this.</summary>
    private const int NoWord = int.MinValue / 2;

    public readonly HeldLocks Locks = new();
    public readonly LockRequests Requests = new();
    public readonly UndoLog Undo = new();
    public readonly Stack<Savepoint> Savepoints = new();

    public LockManager Manager = null!;
    public Protocol Protocol;
    public TransactionTraits Traits;
    public CancellationToken Cancellation;
    public Epoch Epoch;
    public volatile TransactionState State;
    public Callbacks? Callbacks;

    /// <summary>Null unless the manager records.</summary>
    public AttemptLog? Log;

    /// <summary>Null unless someone listens to traces.</summary>
    public System.Diagnostics.Activity? Activity;

    /// <summary>The innermost flow, which alone may use the context. Null while the context is bound to its thread.</summary>
    public Flow? Flow;

    /// <summary>The flow of the attempt itself, while its body runs.</summary>
    public Flow? RootFlow;

    public bool IsInUse;

    /// <summary>Whether the thread that owns this context is running it with no flow.</summary>
    public bool IsOnThread;

    /// <summary>Follows the innermost joined call.</summary>
    public bool InfersLocks;

    /// <summary>Set for the retries of an attempt that released a lock too early.</summary>
    public bool KeepsAllLocks;

    /// <summary>Whether the body has touched guarded state. A conservative transaction then takes no more locks.</summary>
    public bool HasStartedWork;

    /// <summary>The first lock that was released or downgraded.</summary>
    public LockNode? FirstRelease;

    /// <summary>Whether the generator, not the user, released a lock.</summary>
    public bool ReleasedByPlan;

    /// <summary>Whether this is a thread's own context, which goes back to no pool while the thread lives.</summary>
    public bool IsThreadOwn;

    /// <summary>This owner's thin word less the mode, while such a word is all that an access needs to check.</summary>
    private int thinBase = NoWord;

    public TransactionContext() => Epoch = new Epoch(this);

    public LockRules Rules => Protocol == Protocol.Tree ? TreeRules.Instance : TwoPhaseRules.Instance;

    public bool IsJoined => Savepoints.Count > 0;

    /// <summary>Whether a planned lock needs no check of the protocol, and no recording.</summary>
    public bool PlansQuickly => Protocol < Protocol.ConservativeTwoPhase && FirstRelease is null && Log is null;

    public override int LockCount => Locks.Count;

    public override int WriteCount => Undo.Count;

    public override bool IsActive => State == TransactionState.Active;

    public override void OnQueued(Waiter waiter) => Log?.Queued(waiter);

    public bool Has(TransactionTraits trait) => (Traits & trait) != 0;

    public void WorkFor(LockManager manager)
    {
        (Manager, Graph) = (manager, manager.Graph);
        Log = manager.Options.Recorder is { } recorder ? new AttemptLog(recorder, this) : null;
    }

    public void TrustWords() => thinBase = Log is null ? Id << 3 : NoWord;

    /// <summary>For when a lock stays granted though the protocol counts it as released.</summary>
    public void DistrustWords() => thinBase = NoWord;

    /// <summary>Whether the lock word alone lets the body read (S) or write (X) the node. If not, ask <see cref="Access"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAccessThin(LockNode node, Mode mode)
    {
        if ((uint)(node.Word - thinBase - (int)mode) > (uint)(Mode.X - mode) || Doom is not null)
        {
            return false;
        }

        HasStartedWork = true;
        return true;
    }

    public void ThrowIfDoomed()
    {
        if (Doom is { } doom)
        {
            throw Misuse.AbortSignal(doom);
        }
    }

    /// <summary>Dooms the attempt from within, and returns the signal to throw.</summary>
    public TransactionAbortedException Abort(Doom doom) => Misuse.AbortSignal(Doom ??= doom);

    /// <summary>Makes sure of a lock that lets the body read (S) or write (X) the node.</summary>
    public void Access(LockNode node, Mode mode, string member)
    {
        ThrowIfDoomed();
        if (!Locks.ModeOf(node).Includes(mode))
        {
            AccessOnDemand(node, mode, member);
        }

        HasStartedWork = true;
    }

    private void AccessOnDemand(LockNode node, Mode mode, string member)
    {
        while (Rules.RequestAccess(this, node, mode, member))
        {
            // Stops a debugger's evaluation of a property before it takes a lock.
            if (System.Diagnostics.Debugger.IsAttached)
            {
                System.Diagnostics.Debugger.NotifyOfCrossThreadDependency();
            }

            Acquisition.Complete(this);
        }
    }
}
