using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Participants;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>
/// A handle on one attempt of a running transaction. After the attempt ends, only <see cref="State"/> and
/// <see cref="Attempt"/> may be used.
/// </summary>
[DebuggerDisplay("{Display,nq}")]
public readonly struct Transaction
{
    private readonly Epoch? epoch;
    private readonly int version;

    internal Transaction(TransactionContext context) =>
        (epoch, version, Attempt) = (context.Epoch, context.Epoch.Version, context.EarlierRuns + context.Attempt);

    internal Transaction(Epoch? epoch, int version) => (this.epoch, this.version) = (epoch, version);

    /// <summary>Which run of the body this is, counting from 1.</summary>
    public int Attempt { get; }

    /// <summary>Where the attempt stands. Any thread may ask, at any time.</summary>
    public TransactionState State => (epoch ?? throw Misuse.DefaultHandle()).StateOf(version);

    /// <summary>
    /// What the transaction is worth under <see cref="DeadlockVictim.LowestPriority"/>. It starts at 0, and a retry keeps it.
    /// </summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public int Priority
    {
        get
        {
            using var use = EnterEvenIfAborting();
            return use.Context.Priority;
        }

        set
        {
            using var use = EnterEvenIfAborting();
            use.Context.Priority = value;
        }
    }

    /// <summary>For a debugger, which must neither claim the transaction nor take a latch.</summary>
    internal string Display => epoch is null ? "No transaction"
        : epoch.Version == version ? $"{TransactionSnapshot.Of(epoch.Context, [])} ({State})"
        : $"Attempt {Attempt} ({State})";

    /// <summary>
    /// Locks a resource, but not its ancestors. A lock that is held converts to the weakest mode that includes
    /// both, and is then kept until each call has had its <see cref="Unlock"/>.
    /// </summary>
    /// <param name="resource">What to lock.</param>
    /// <param name="mode">How to lock it.</param>
    public void Lock(IResource resource, LockMode mode)
    {
        using var use = Enter();
        use.Context.Control.RequestLock(Nodes.ToLock(use.Context, resource), ToMode(mode));
        Acquisition.Complete(use.Context);
    }

    /// <summary>Does what <see cref="Lock"/> does, and waits without blocking a thread.</summary>
    /// <param name="resource">What to lock.</param>
    /// <param name="mode">How to lock it.</param>
    public ValueTask LockAsync(IResource resource, LockMode mode) =>
        Request((resource, mode), static (context, wish) =>
            context.Control.RequestLock(Nodes.ToLock(context, wish.resource), ToMode(wish.mode)), isAsync: true);

    /// <summary>Does what <see cref="Lock"/> does, unless that would wait.</summary>
    /// <param name="resource">What to lock.</param>
    /// <param name="mode">How to lock it.</param>
    /// <returns>Whether the lock is now held.</returns>
    public bool TryLock(IResource resource, LockMode mode)
    {
        using var use = Enter();
        use.Context.Control.RequestLock(Nodes.ToLock(use.Context, resource), ToMode(mode));
        return Acquisition.TryComplete(use.Context);
    }

    /// <summary>Locks a set of resources in the global order, with the intention locks above them. Each counts as one <see cref="Lock"/> call.</summary>
    /// <param name="resources">What to lock, in any order.</param>
    /// <param name="mode">How to lock each.</param>
    public void LockAll(IEnumerable<IResource> resources, LockMode mode) => RequestAll(resources, mode, isAsync: false).Finished();

    /// <summary>Does what <see cref="LockAll"/> does, and waits without blocking a thread.</summary>
    /// <param name="resources">What to lock, in any order.</param>
    /// <param name="mode">How to lock each.</param>
    public ValueTask LockAllAsync(IEnumerable<IResource> resources, LockMode mode) => RequestAll(resources, mode, isAsync: true);

    /// <summary>Strengthens a lock that is held.</summary>
    /// <param name="resource">What is locked.</param>
    /// <param name="mode">A mode that is not weaker than the one held.</param>
    public void Upgrade(IResource resource, LockMode mode = LockMode.Exclusive)
    {
        using var use = Enter();
        use.Context.Control.RequestUpgrade(Nodes.Of(use.Context, resource), ToMode(mode));
        Acquisition.Complete(use.Context);
    }

    /// <summary>Does what <see cref="Upgrade"/> does, and waits without blocking a thread.</summary>
    /// <param name="resource">What is locked.</param>
    /// <param name="mode">A mode that is not weaker than the one held.</param>
    public ValueTask UpgradeAsync(IResource resource, LockMode mode = LockMode.Exclusive) =>
        Request((resource, mode), static (context, wish) =>
            context.Control.RequestUpgrade(Nodes.Of(context, wish.resource), ToMode(wish.mode)), isAsync: true);

    /// <summary>Weakens a lock that is held. Under two-phase locking, no lock may be taken afterwards.</summary>
    /// <param name="resource">What is locked.</param>
    /// <param name="mode">A mode that the one held includes.</param>
    public void Downgrade(IResource resource, LockMode mode = LockMode.Shared)
    {
        using var use = Enter();
        use.Context.Control.Release(Nodes.Of(use.Context, resource), ToMode(mode));
    }

    /// <summary>Releases a lock before the end. Under two-phase locking, no lock may be taken afterwards.</summary>
    /// <param name="resource">What is locked.</param>
    public void Unlock(IResource resource)
    {
        using var use = Enter();
        use.Context.Control.Release(Nodes.Of(use.Context, resource), Mode.None);
    }

    /// <summary>The mode held on the resource itself, whatever its ancestors cover. Asking does not affect inference.</summary>
    /// <param name="resource">The resource to ask about.</param>
    /// <returns>The mode, or <see langword="null"/> if the resource is not locked, or its lock was escalated to an ancestor.</returns>
    public LockMode? HeldMode(IResource resource)
    {
        using var use = EnterEvenIfAborting();
        var node = Nodes.Of(use.Context, resource);
        var mode = use.Context.Locks.ModeOf(node).Meet(use.Context.Locks.GrantedOn(node));
        return mode == Mode.None ? null : mode.ToPublic();
    }

    /// <summary>
    /// Ties a database transaction to this attempt. It commits while the locks are still held, and memory rolls back if it fails;
    /// an abort rolls back both. LockPoint ends and disposes it. Begin it inside the body, so that a retry has one of its own.
    /// </summary>
    /// <param name="transaction">The attempt's only database transaction. Enlisting it again does nothing.</param>
    public void Enlist(System.Data.Common.DbTransaction transaction)
    {
        ArgumentNullException.ThrowIfNull(transaction);
        using var use = EnterEvenIfAborting();
        if (Enlistment.Of(use.Context)?.Transaction != transaction)
        {
            Enlistment.Add(use.Context, Enlistment.HasEnded(transaction) ? throw Misuse.DatabaseEnded() : new(use.Context, transaction));
        }
    }

    /// <summary>
    /// Goes on only if the condition holds. Otherwise the whole transaction is undone, gives up its locks, and runs again once a commit
    /// has changed something that it read. An async transaction holds no thread meanwhile. Only cancellation ends the wait.
    /// </summary>
    /// <param name="condition">What must be true of the guarded state.</param>
    /// <exception cref="InvalidOperationException">It is false, and the transaction has read nothing that could change.</exception>
    public void WaitUntil([DoesNotReturnIf(false)] bool condition)
    {
        using var use = Enter();
        if (!condition)
        {
            throw use.Context.Takes(SlowPaths.Committing) ? Misuse.WaitsBeforeCommit() : use.Context.Condition.Fail();
        }

        use.Context.Condition.Pass();
    }

    /// <inheritdoc cref="WaitUntil(bool)"/>
    public void WaitUntil(Func<bool> condition)
    {
        ArgumentNullException.ThrowIfNull(condition);
        WaitUntil(condition());
    }

    /// <summary>
    /// Runs an action once, when the transaction can no longer be retried and still has its locks, and before an enlisted database
    /// commits. It may read the guarded state that the body has used, and write none. If it throws, the transaction rolls back.
    /// </summary>
    /// <param name="action">Work that must happen once, and in the order of the commits, such as a payment or a journal entry.</param>
    public void BeforeCommit(Action action) => AddAction(action);

    /// <summary>Does what <see cref="BeforeCommit(Action)"/> does, and awaits the action. A synchronous transaction blocks for it.</summary>
    /// <inheritdoc cref="BeforeCommit(Action)" path="/param"/>
    [OverloadResolutionPriority(1)]
    public void BeforeCommit(Func<Task> action) => AddAction(action);

    /// <inheritdoc cref="BeforeCommit(Func{Task})"/>
    public void BeforeCommit(Func<ValueTask> action) => AddAction(AsTask(action));

    /// <inheritdoc cref="BeforeCommit(Func{Task})"/>
    /// <typeparam name="T">The type of the action's result, which is dropped.</typeparam>
    public void BeforeCommit<T>(Func<ValueTask<T>> action) => BeforeCommit(action is null ? null! : (Func<Task>)(() => action().AsTask()));

    /// <summary>Runs an action once if this attempt commits, after its locks are gone, and so in no order with other commits'.</summary>
    /// <param name="action">Work that a retry must not repeat, such as I/O.</param>
    public void OnCommit(Action action) => AddCallback(action, onCommit: true);

    /// <summary>Awaits an action once if this attempt commits, after its locks are gone. A synchronous transaction blocks for it.</summary>
    /// <param name="action">Work that a retry must not repeat, such as I/O.</param>
    [OverloadResolutionPriority(1)]
    public void OnCommit(Func<Task> action) => AddCallback(action, onCommit: true);

    /// <inheritdoc cref="OnCommit(Func{Task})"/>
    public void OnCommit(Func<ValueTask> action) => OnCommit(AsTask(action));

    /// <summary>Runs an action once if this attempt, or the joined call that registers it, rolls back, after the locks are gone.</summary>
    /// <param name="action">Work that undoes what guarded properties do not cover.</param>
    public void OnRollback(Action action) => AddCallback(action, onCommit: false);

    /// <summary>Does what <see cref="OnRollback(Action)"/> does, and awaits the action. A synchronous transaction blocks for it.</summary>
    /// <param name="action">Work that undoes what guarded properties do not cover.</param>
    [OverloadResolutionPriority(1)]
    public void OnRollback(Func<Task> action) => AddCallback(action, onCommit: false);

    /// <inheritdoc cref="OnRollback(Func{Task})"/>
    public void OnRollback(Func<ValueTask> action) => OnRollback(AsTask(action));

    /// <summary>
    /// Runs a factory, in the running transaction if there is one. No rollback undoes what it writes to the resources that it
    /// constructs, and a rollback undoes whatever is written to them afterwards.
    /// </summary>
    /// <typeparam name="T">What the factory makes.</typeparam>
    /// <param name="factory">Code that builds something to be kept, or that asks a <c>Lazy</c>, a cache or a static field for it.</param>
    /// <returns>What the factory returned.</returns>
    public static T SetUp<T>(Func<T> factory)
    {
        ArgumentNullException.ThrowIfNull(factory);
        return Transactions.SetUp.Run(factory);
    }

    /// <summary>A glimpse that needs no claim: only the body's own code changes it.</summary>
    internal bool HasResourcesInSetUp => epoch is { Context.SetUp.IsPending: true };

    internal Epoch? Epoch => epoch;

    internal int Version => version;

    /// <summary>Whether the attempt is running, and only its body can use it. For a plan, which is part of the body.</summary>
    internal bool IsUnshared
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => epoch?.Version == version && (epoch.Context.Presence.IsOnThread || epoch.Context.Presence.Flow is { IsUnshared: true });
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Mode ToMode(LockMode mode) => (uint)mode <= (uint)LockMode.Exclusive
        ? (Mode)(mode + 1)
        : throw new ArgumentOutOfRangeException(nameof(mode), mode, "The mode must be a member of LockMode.");

    internal ContextUse Enter()
    {
        var use = EnterEvenIfAborting();
        if (use.Context.AbortReason is { } reason)
        {
            use.Dispose();
            throw Misuse.AbortSignal(reason);
        }

        return use;
    }

    internal ContextUse EnterEvenIfAborting() => (epoch ?? throw Misuse.DefaultHandle()).Enter(version);

    /// <summary>Keeps one use from the request to the grant, so that no other task finds the request half made.</summary>
    internal ValueTask Request<TState>(TState state, Action<TransactionContext, TState> request, bool isAsync)
    {
        var use = Enter();
        try
        {
            request(use.Context, state);
        }
        catch
        {
            use.Context.Requests.Clear();
            use.Dispose();
            throw;
        }

        return Acquisition.CompleteAsync(use, isAsync);
    }

    private ValueTask RequestAll(IEnumerable<IResource> resources, LockMode mode, bool isAsync)
    {
        ArgumentNullException.ThrowIfNull(resources);

        // The user's enumerator may itself use the transaction.
        return Request(
            (All: resources.ToArray(), Mode: ToMode(mode)),
            static (context, set) =>
                context.Control.RequestLocks([.. set.All.Select(resource => Nodes.ToLock(context, resource))], set.Mode),
            isAsync);
    }

    private static Func<Task> AsTask(Func<ValueTask> action)
    {
        ArgumentNullException.ThrowIfNull(action);
        return () => action().AsTask();
    }

    private void AddAction(Delegate action)
    {
        ArgumentNullException.ThrowIfNull(action);
        using var use = Enter();
        CommitActions.Add(use.Context, action);
    }

    private void AddCallback(Delegate action, bool onCommit)
    {
        ArgumentNullException.ThrowIfNull(action);
        using var use = EnterEvenIfAborting();
        (use.Context.Callbacks ??= new Callbacks()).Add(action, onCommit);
    }
}
