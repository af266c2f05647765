using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Schemes;

/// <summary>An engine that takes no locks on resources, and orders its commits by stamps on a <see cref="Schemes.Timeline"/>.</summary>
internal abstract class TimelineEngine : Engine
{
    /// <summary>After this many refused attempts the next runs alone, so that nobody starves.</summary>
    public const int Patience = 4;

    private Writer writer = new();
    private bool hasWriter;

    protected Timeline Timeline { get; private set; } = null!;

    /// <summary>The stamp at which the attempt reads.</summary>
    protected long Stamp { get; set; }

    /// <summary>Listed by an engine with a stamp of its own that needs old versions kept, or must know who else is running.</summary>
    protected Viewer Viewer { get; } = new();

    /// <summary>Begun on first use, so an attempt that only reads has none.</summary>
    protected Writer Self => hasWriter ? writer : BeginWriter();

    /// <summary>Whether a commit needs the timeline to itself. It does to learn which old versions somebody can see.</summary>
    protected virtual bool CommitsUnderLatch => Timeline.KeepsHistory;

    /// <summary>The stamp that the attempt's pending writes start with.</summary>
    protected virtual long WriteStamp => Writer.Unstamped;

    public sealed override bool MayDeadlock => false;

    public TimelineEngine On(Timeline timeline)
    {
        (Timeline, Scheme) = (timeline, timeline.Scheme);
        return this;
    }

    public sealed override void OnManagerChanged() => Use(Context.Manager.Choose(Context));

    public override ValueTask PrepareAsync(bool isAsync)
    {
        if (Writes.IsEmpty && !Context.Participants.HaveWrites)
        {
            return default;
        }

        // Those that act go one at a time, since no lock puts their actions in order.
        var mode = Context.Participants.AnyActs ? Mode.U : Mode.IS;
        if (!LockTable.TryAcquire(Context, Timeline.Turnstile, Mode.None, mode))
        {
            return ValidateInTurnAsync(mode, isAsync);
        }

        Context.Locks[Context.Locks.Add(Timeline.Turnstile)].Granted = mode;
        Validate();
        return default;
    }

    public sealed override void Commit()
    {
        // What was constructed from no other resource's state fits anywhere in the order.
        var hasConstructed = HasAccessed && HasConstructed();
        if (hasConstructed || !Writes.IsEmpty)
        {
            if (CommitsUnderLatch)
            {
                using (Timeline.Enter())
                {
                    Timeline.Viewers.Remove(Viewer);
                    Install(TakeCommitStamp(), hasConstructed, isAlone: true);
                }
            }
            else
            {
                Install(TakeCommitStamp(), hasConstructed, isAlone: false);
            }

            EndWrites();
        }

        EndAttempt();
    }

    public sealed override void RollBack() => EndAttempt();

    /// <summary>Chooses the next attempt's engine afresh.</summary>
    public sealed override async ValueTask BeforeRetryAsync(AbortReason reason, bool isAsync)
    {
        var context = Context;
        var runsAlone = context.Attempt >= Math.Min(Patience, context.Manager.Options.MaxAttempts - 1);
        try
        {
            if (runsAlone)
            {
                await AwaitTurnAsync(Mode.X, isAsync).ConfigureAwait(false);
            }
        }
        catch (TransactionAbortedException)
        {
            // DeadlockPolicy.Timeout ended the wait. Nothing was held, so only the place in the queue is lost.
            (context.AbortReason, runsAlone) = (null, false);
        }

        Use(runsAlone ? context.Own<SoloEngine>().On(Timeline) : context.Manager.Choose(context));
    }

    public sealed override void Close() => Timeline = null!;

    public override void Plan(SchemeNode node, Mode mode)
    {
        if (PlannedObstacle(node, mode) is not null)
        {
            Context.Requests.Add(new PlannedWaits(this, node, mode));
        }
    }

    protected override void Admit(SchemeNode node, bool isWrite)
    {
        if (node.Is(NodeTraits.Fresh))
        {
            WaitFor(node);
        }
    }

    /// <summary>Who an access to the resource would wait for now, if anyone.</summary>
    protected virtual Writer? Obstacle(SchemeNode node, Mode mode) => null;

    /// <summary>Makes sure that the writes can commit, whatever others do from here on, or throws. No attempt runs alone meanwhile.</summary>
    protected virtual void Validate()
    {
    }

    /// <summary>The caller installs the writes next, and keeps the timeline's latch until then if it has it.</summary>
    protected virtual long TakeCommitStamp() => Timeline.NextStamp();

    protected virtual void EndAttempt()
    {
        if (Viewer.IsListed || Viewer.Kept.Count > 0)
        {
            OldVersions.Leave(Timeline, Viewer);
        }

        // It is in no list now, so nobody else can come by it.
        hasWriter = false;
        if (writer.IsShared)
        {
            writer = new();
        }
    }

    /// <summary>Blocks until the attempt that holds the node has ended.</summary>
    protected void WaitFor(LockNode node)
    {
        Context.Requests.Add(node, Mode.S, RequestKind.Brief);
        Context.AcquireOnDemand();
    }

    /// <summary>The signal that ends the attempt. The next does not start before the rival, if there is one, has ended.</summary>
    protected TransactionAbortedException Refuse(string why, Writer? rival = null) =>
        Context.Abort(new AbortReason(AbortCause.Conflict, why, rival, rival is null ? Mode.None : Mode.S));

    private Writer BeginWriter()
    {
        hasWriter = true;
        return writer.Begin(Context, WriteStamp);
    }

    private void Use(ConcurrencyControl next)
    {
        if (next != this)
        {
            Close();
            Context.Use(next);
        }
    }

    private ValueTask AwaitTurnAsync(Mode mode, bool isAsync)
    {
        // Not a brief lock, which the body's next plan would give up.
        Context.Requests.Add(Timeline.Turnstile, mode, RequestKind.Hidden);
        return Acquisition.CompleteAsync(new ContextUse(Context, null), isAsync);
    }

    private async ValueTask ValidateInTurnAsync(Mode mode, bool isAsync)
    {
        await AwaitTurnAsync(mode, isAsync).ConfigureAwait(false);
        Validate();
    }

    private bool HasConstructed()
    {
        for (var i = 0; i < Context.Locks.Count; i++)
        {
            if (Context.Locks[i].Is(HoldTraits.Fresh))
            {
                return true;
            }
        }

        return false;
    }

    private void Install(long stamp, bool hasConstructed, bool isAlone)
    {
        var (viewers, next) = Timeline.KeepsHistory ? (Timeline.Viewers, Timeline.ClosePresent(stamp)) : default;
        BeginInstall(isAlone);
        foreach (var write in Writes.All)
        {
            write.Item.Install(write, stamp, viewers);
        }

        for (var i = 0; hasConstructed && i < Context.Locks.Count; i++)
        {
            if (Context.Locks[i] is { Node: SchemeNode node } hold && hold.Is(HoldTraits.Fresh) && Serves(node))
            {
                node.CreatedAt = stamp;
            }
        }

        Timeline.Publish(next, stamp);
        EndInstall();
    }

    private LockNode? PlannedObstacle(SchemeNode node, Mode mode) => node.Is(NodeTraits.Fresh) ? node : Obstacle(node, mode);

    /// <summary>The end of one obstacle may uncover the next.</summary>
    private sealed class PlannedWaits(TimelineEngine engine, SchemeNode node, Mode mode) : LockSequence
    {
        public override bool RequestNext(TransactionContext context)
        {
            if (engine.PlannedObstacle(node, mode) is not { } obstacle)
            {
                return false;
            }

            context.Requests.Add(obstacle, Mode.S, RequestKind.Brief);
            return true;
        }
    }
}
