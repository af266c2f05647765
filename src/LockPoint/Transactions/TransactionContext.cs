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
    public readonly UndoLog Undo;
    public readonly Stack<Savepoint> Savepoints = new();
    public readonly Pins Pins = new();
    public readonly Binding Binding = new();
    public readonly BriefLocks Briefs = new();

    public LockManager Manager = null!;
    public Protocol Protocol;
    public TransactionTraits Traits;
    public CancellationToken Cancellation;
    public Epoch Epoch;
    public volatile TransactionState State;
    public Callbacks? Callbacks;
    public SetUp SetUp;

    /// <summary>Where an async transaction was called, and so where its retries and callbacks run.</summary>
    public CallerContext Caller;

    /// <summary>Set once the attempt has acted outside, which a retry would repeat. It is not wounded from then on.</summary>
    public bool HasActed;

    /// <summary>Null under two-phase and tree locking.</summary>
    public Schemes.Engine? Engine;

    public Enlistment? Enlisted;

    /// <summary>Null until the attempt needs the manager's lock server.</summary>
    public ServerSession? Session;

    /// <summary>Whether there may be an engine, an enlisted database or a session.</summary>
    public bool HasParties;

    /// <summary>Set once a database may have committed. No doom counts from then on.</summary>
    public bool IsPastRetry;

    /// <summary>Follows the innermost joined call, which may only strengthen it.</summary>
    public Isolation Isolation;

    public int EscalationThreshold;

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

    private Detours detours;

    /// <summary>Those that the manager's options bring.</summary>
    private Detours standingDetours;

    public TransactionContext() => (Epoch, Undo) = (new Epoch(this), new UndoLog(Id));

    public LockRules Rules => Protocol < Protocol.Tree ? TwoPhaseRules.Instance : Engine?.Rules ?? TreeRules.Instance;

    public bool IsJoined => Savepoints.Count > 0;

    /// <summary>Whether a planned lock needs no check of the protocol, and no recording.</summary>
    public bool PlansQuickly => Protocol < Protocol.ConservativeTwoPhase && FirstRelease is null && detours == Detours.None;

    public override int LockCount => Locks.Count;

    public override int WriteCount => Undo.Count;

    /// <summary>A scheme without locks waits for older transactions only, so no policy need prevent its deadlocks.</summary>
    public override bool IsActive => State == TransactionState.Active && !HasActed && Protocol is <= Protocol.Tree or Protocol.TwoVersionLocking;

    public override bool CanStandBack => Doom is null && !Cancellation.IsCancellationRequested && Locks.AreAllIntentions
        && Manager.Options is { Deadlocks: not DeadlockPolicy.NoWait } options
        && (options.LockTimeout == Timeout.InfiniteTimeSpan || options.LockTimeout > Backoff.Longest);

    /// <summary>A brief lock is never told, so neither is the wait for it.</summary>
    public override void OnQueued(Waiter waiter)
    {
        if (!Requests.IsNextBrief)
        {
            Log?.Queued(waiter);
        }
    }

    public bool Has(TransactionTraits trait) => (Traits & trait) != 0;

    public void WorkFor(LockManager manager)
    {
        (Manager, Graph) = (manager, manager.Graph);
        Log = manager.Options.Recorder is { } recorder ? new AttemptLog(recorder, this) : null;
        EscalationThreshold = manager.Options.EscalationThreshold;
        standingDetours = (Log is null ? 0 : Detours.Recording) | (manager.Options.LockServer is null ? 0 : Detours.Server);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ResetDetours() => SetDetours(Engine is null && Isolation == Isolation.Serializable ? standingDetours : standingDetours | Detours.Protocol);

    public void TakeStandingDetours() => Take(standingDetours);

    public bool Takes(Detours detour) => (detours & detour) != 0;

    public void Take(Detours detour) => SetDetours(detours | detour);

    public void Drop(Detours detour) => SetDetours(detours & ~detour);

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

    /// <summary>The same for the words of a two-phase node and of its ancestors.</summary>
    public bool TryAccessCovered(LockNode node, Mode mode)
    {
        for (var level = node.IsSettledTwoPhase ? node : null; level is not null; level = level.Parent)
        {
            if (TryAccessThin(level, mode))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the access is covered, or could have its lock at once. If not, ask <see cref="Access"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAccess(LockNode node, Mode mode) => TryAccessCovered(node, mode)
        || (PlansQuickly && InfersLocks && Requests.IsEmpty && Doom is null && !System.Diagnostics.Debugger.IsAttached
            && QuickLocks.TryTake(this, node, mode, HoldTraits.None) && Doom is null);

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

        if (Takes(Detours.Reserved))
        {
            Binding.Use(this, node);
        }

        HasStartedWork = true;
    }

    /// <summary>Takes the locks that an access has requested.</summary>
    public void AcquireOnDemand()
    {
        // Stops a debugger's evaluation of a property before it takes a lock.
        if (System.Diagnostics.Debugger.IsAttached)
        {
            System.Diagnostics.Debugger.NotifyOfCrossThreadDependency();
        }

        Acquisition.Complete(this);
    }

    /// <summary>Whether this attempt constructed the resource.</summary>
    public bool Made(LockNode node) => node.Is(NodeTraits.Fresh) && Locks.Find(node) is >= 0 and var index && Locks[index].Is(HoldTraits.Fresh);

    private void AccessOnDemand(LockNode node, Mode mode, string member)
    {
        while (Rules.RequestAccess(this, node, mode, member))
        {
            AcquireOnDemand();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetDetours(Detours taken) => (detours, thinBase) = (taken, taken == Detours.None ? Id << 3 : NoWord);
}
