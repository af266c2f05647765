using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Undo;

namespace LockPoint.Transactions;

/// <summary>
/// One running transaction: its parts, each of which owns its state. Contexts are pooled, so that none of it is
/// allocated.
/// </summary>
internal sealed class TransactionContext : ResourceUser
{
    /// <summary>No lock word comes near this.</summary>
    private const int NoWord = int.MinValue / 2;
    private const TransactionTraits Unusual = Isolations.Weaker | TransactionTraits.RemembersReads;

    private readonly List<ConcurrencyControl> controls = [];
    private Presence presence;
    private CallSettings call;
    private SetUp setUp;
    private volatile TransactionState state;

    /// <summary>This owner's thin word less the mode, while such a word is all that an access needs to check.</summary>
    private int thinBase = NoWord;
    private SlowPaths slowPaths;

    /// <summary>Those that every attempt starts on, for the manager's sake and for the protocol's.</summary>
    private SlowPaths managerPaths;
    private SlowPaths protocolPaths = SlowPaths.Protocol;
    private bool remembersReads;

    public TransactionContext() =>
        (Epoch, Requests, Participants, Reads, Condition) = (new(this), new(this), new(this), new(this), new(this));

    public HeldLocks Locks { get; } = new();

    public LockRequests Requests { get; }

    public BriefLocks Briefs { get; } = new();

    public UndoLog Undo { get; } = new();

    public Stack<Savepoint> Savepoints { get; } = new();

    public Binding Binding { get; } = new();

    public ParticipantList Participants { get; }

    public ReadLog Reads { get; }

    public ConditionWait Condition { get; }

    /// <summary>The runs before the last wait for a condition, which count against no limit.</summary>
    public int EarlierRuns { get; private set; }

    public ref Presence Presence => ref presence;

    public ref CallSettings Call => ref call;

    public ref SetUp SetUp => ref setUp;

    public TransactionManager Manager { get; private set; } = null!;

    public int EscalationThreshold { get; private set; }

    /// <summary>Null unless the manager records.</summary>
    public AttemptObserver? Log { get; private set; }

    public Protocol Protocol { get; private set; }

    public ConcurrencyControl Control { get; private set; } = null!;

    public TransactionTraits Traits { get; private set; }

    public Epoch Epoch { get; private set; }

    public TransactionState State
    {
        get => state;
        set => state = value;
    }

    public Callbacks? Callbacks { get; set; }

    /// <summary>Null unless someone listens to traces.</summary>
    public System.Diagnostics.Activity? Activity { get; set; }

    /// <summary>Whether the attempt has acted outside, which a retry would repeat. It is not wounded from then on.</summary>
    public bool HasActed { get; private set; }

    public Isolation Isolation => call.Isolation;

    public bool InfersLocks => call.InfersLocks;

    public CancellationToken Cancellation => call.Cancellation;

    public bool IsJoined => Savepoints.Count > 0;

    public bool IsOnSlowPath => slowPaths != SlowPaths.None;

    public override KeyTable Keys => Manager.Keys;

    public override int LockCount => Locks.Count;

    public override int WriteCount => Undo.Count;

    public override bool IsActive => State == TransactionState.Active && !HasActed && Control.MayDeadlock;

    public override bool CanStandBack => AbortReason is null && !Cancellation.IsCancellationRequested && Locks.AreAllIntentions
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

    public override void Adopt(LockNode node)
    {
        Binding.Claim(this, node, isUsed: true);
        node.Manager = Manager;
    }

    public bool Has(TransactionTraits trait) => (Traits & trait) != 0;

    /// <summary>The body has turned out not to be what the generator said.</summary>
    public void Lose(TransactionTraits trait) => Traits &= ~trait;

    public void WorkFor(TransactionManager manager)
    {
        (Manager, Graph, Log) = (manager, manager.Graph, manager.Observe(this));
        EscalationThreshold = manager.Options.EscalationThreshold;
        managerPaths = (Log is null ? 0 : SlowPaths.Recording) | (manager.Options.LockServer is null ? 0 : SlowPaths.Server);
        SetSlowPaths((slowPaths & ~(SlowPaths.Recording | SlowPaths.Server)) | managerPaths);
    }

    /// <summary>Readies the context for a transaction. One under the same plain protocol as the last finds it chosen.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Open(Protocol protocol, TransactionTraits traits)
    {
        (Traits, call.InfersLocks) = (traits, (traits & TransactionTraits.NoInference) == 0);
        if (protocol != Protocol || protocolPaths != SlowPaths.None || (traits & Unusual) != 0)
        {
            (Protocol, EarlierRuns, remembersReads) = (protocol, 0, Has(TransactionTraits.RemembersReads));
            Use(Manager.Choose(this));
        }
    }

    public void Use(ConcurrencyControl control)
    {
        // What is remembered must stay as it was read.
        (Control, call.Isolation) = (control, remembersReads ? Isolation.Serializable : control.IsolationFor(Isolations.Of(Traits)));
        protocolPaths = control.SlowPaths
            | (remembersReads ? SlowPaths.Remembering : Isolation == Isolation.Serializable ? SlowPaths.None : SlowPaths.Protocol);
    }

    /// <summary>Makes the next attempt a first one, which remembers its reads.</summary>
    public void StartAfresh()
    {
        (EarlierRuns, Attempt, remembersReads) = ((int)Math.Min((long)EarlierRuns + Attempt, int.MaxValue / 2), 0, true);
        Use(Control);
    }

    /// <summary>This context's instance of a protocol.</summary>
    public T Own<T>()
        where T : ConcurrencyControl, new()
    {
        foreach (var control in controls)
        {
            if (control.GetType() == typeof(T))
            {
                return (T)control;
            }
        }

        controls.Add(new T { Context = this });
        return (T)controls[^1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeginAttempt()
    {
        (Attempt, Turns, State, HasActed) = (Attempt + 1, Turns + 1, TransactionState.Active, false);
        SetSlowPaths(managerPaths | protocolPaths);
    }

    /// <summary>Makes the attempt's handles stale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndAttempt(bool committed)
    {
        if (Epoch.End(committed) is { } next)
        {
            Epoch = next;
        }
    }

    public void BeforeActing()
    {
        if (!HasActed && Manager.Options.Deadlocks == DeadlockPolicy.WoundWait)
        {
            // Wounds are dealt under this latch, so one has come by now or never will.
            using (Latch.Enter(Graph.Gate))
            {
                ThrowIfAborting();
                HasActed = true;
            }
        }
    }

    public bool Takes(SlowPaths paths) => (slowPaths & paths) != 0;

    public void Take(SlowPaths paths) => SetSlowPaths(slowPaths | paths);

    public void Drop(SlowPaths paths) => SetSlowPaths(slowPaths & ~paths);

    /// <summary>Whether the lock word alone lets the body read (S) or write (X) the node. If not, ask <see cref="Access"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAccessThin(LockNode node, Mode mode) =>
        (uint)(node.Word - thinBase - (int)mode) <= (uint)(Mode.X - mode) && AbortReason is null;

    public void ThrowIfAborting()
    {
        if (AbortReason is { } reason)
        {
            throw Misuse.AbortSignal(reason);
        }
    }

    /// <summary>Marks the attempt for rollback from within, and returns the signal to throw.</summary>
    public TransactionAbortedException Abort(AbortReason reason) => Misuse.AbortSignal(AbortReason ??= reason);

    /// <summary>What every write that no lock word allows begins with.</summary>
    public void BeforeWrite(LockNode node)
    {
        ThrowIfAborting();
        SetUp.NoteWrite(this, node);
        if (Takes(SlowPaths.Committing))
        {
            throw Misuse.WrittenBeforeCommit(node);
        }
    }

    /// <summary>Makes sure of a lock that lets the body read (S) or write (X) the node.</summary>
    public void Access(LockNode node, Mode mode, string member)
    {
        ThrowIfAborting();
        while (!Locks.ModeOf(node).Includes(mode) && Control.RequestAccess(node, mode, member))
        {
            AcquireOnDemand();
        }

        if (Takes(SlowPaths.Reserved))
        {
            Binding.Use(this, node);
        }

        Drop(SlowPaths.BeforeFirstAccess);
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
    public bool Made(LockNode node) =>
        node.Is(NodeTraits.Fresh) && Locks.Find(node) is >= 0 and var index && Locks[index].Is(HoldTraits.Fresh);

    public bool AncestorCovers(LockNode node, Mode mode) => CoveringAncestor(node, mode) >= 0;

    /// <summary>The hold of the nearest ancestor that implies the mode on a two-phase node, or -1.</summary>
    public int CoveringAncestor(LockNode node, Mode mode)
    {
        for (var ancestor = Nodes.ParentOf(this, node); ancestor is not null; ancestor = ancestor.Parent)
        {
            if (Locks.Find(ancestor) is >= 0 and var index && Locks[index].Mode.OnDescendants().Includes(mode))
            {
                return index;
            }
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetSlowPaths(SlowPaths taken) => (slowPaths, thinBase) = (taken, (taken & SlowPaths.Accesses) == 0 ? Id << 3 : NoWord);
}
