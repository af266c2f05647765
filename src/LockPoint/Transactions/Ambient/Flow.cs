namespace LockPoint.Transactions;

/// <summary>
/// One attempt's, or one joined call's, presence in the execution context. It is never reused, so a task that
/// outlives it cannot reach a later transaction.
/// </summary>
internal sealed class Flow
{
    private readonly Flow root;
    private readonly int threadId;
    private readonly int? taskId;
    private volatile TransactionContext? context;
    private volatile bool abandoned;
    private int busy;

    public Flow(TransactionContext context, bool isAsync, Flow? previous)
    {
        this.context = context;
        root = context.Presence.Flow?.root ?? this;
        Outer = context.Presence.Flow;
        Previous = isAsync ? null : previous;
        IsAsync = isAsync;
        if (!isAsync)
        {
            threadId = Environment.CurrentManagedThreadId;
            taskId = Task.CurrentId;
        }
    }

    /// <summary>Null once the flow has ended.</summary>
    public TransactionContext? Context => context;

    /// <summary>The flow of the same transaction that this one joined.</summary>
    public Flow? Outer { get; }

    /// <summary>What a synchronous flow puts back when it ends. Dropped then, or tasks that start each other would keep a chain.</summary>
    public Flow? Previous { get; private set; }

    public bool IsAsync { get; }

    /// <summary>Whether the transaction ended while this joined call still ran. The rest of the call must not run on its own.</summary>
    public bool IsAbandoned => abandoned;

    /// <summary>Whether the caller is a thread or task that a synchronous body started, and not the body itself.</summary>
    public bool IsForeignCaller => !IsAsync && (threadId != Environment.CurrentManagedThreadId || taskId != Task.CurrentId);

    /// <summary>Whether it is a synchronous attempt's own, and unclaimed. While it is also innermost, only its body can use it.</summary>
    public bool IsUnshared => root == this && !IsAsync && Volatile.Read(ref busy) == 0;

    /// <summary>Does what <see cref="Enter"/> does, for an operation that ends before it returns.</summary>
    public ContextUse EnterToBlock() =>
        context is { } running && running.Presence.Flow == this && IsUnshared && !IsForeignCaller
            ? new ContextUse(running, null)
            : Enter();

    /// <summary>Claims the transaction for one operation. Only the innermost flow may, and one task at a time.</summary>
    public ContextUse Enter()
    {
        if (IsForeignCaller)
        {
            throw Misuse.OtherThread();
        }

        if (!TryClaim())
        {
            throw context is null ? Misuse.Ended() : Misuse.TwoTasks();
        }

        if (context is { } running && running.Presence.Flow == this)
        {
            return new ContextUse(running, this);
        }

        Exit();
        throw context is null ? Misuse.Ended() : Misuse.TwoTasks();
    }

    public bool TryClaim() => Interlocked.Exchange(ref root.busy, 1) == 0;

    public void Exit() => Volatile.Write(ref root.busy, 0);

    public void End()
    {
        context = null;
        Previous = null;
    }

    /// <summary>Lets no task that the body has started go on by itself once the flow has ended.</summary>
    public void CutOffTasks() => abandoned = true;

    public void Abandon()
    {
        abandoned = true;
        context = null;
    }
}

/// <summary>The right to use a context, until it is disposed.</summary>
internal readonly struct ContextUse(TransactionContext context, Flow? flow) : IDisposable
{
    public TransactionContext Context { get; } = context;

    public void Dispose() => flow?.Exit();
}
