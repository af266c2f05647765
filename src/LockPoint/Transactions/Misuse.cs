using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>The exceptions for mistakes that break no rule of a locking protocol.</summary>
internal static class Misuse
{
    public static TransactionAbortedException AbortSignal(AbortReason reason) =>
        new($"This attempt is being rolled back so that it can run again; let this exception pass. {reason.Detail}");

    public static TransactionAbortedException OutOfAttempts(TransactionContext context, AbortReason reason) =>
        new($"{context.Name} was rolled back after {context.Attempt} attempt(s), the limit set by MaxAttempts. {reason.Detail}");

    public static ArgumentOutOfRangeException UnknownProtocol(Protocol protocol) => new(nameof(protocol), protocol, "The protocol must be a member of Protocol.");

    public static InvalidOperationException DefaultHandle() =>
        new("This Transaction is a default value. Call the generated overload that has no Transaction parameter, or LockManager.Run.");

    public static InvalidOperationException Ended() =>
        new("This transaction has ended. Do not keep its handle, or use it from a callback or a task that outlives it.");

    public static InvalidOperationException OtherThread() =>
        new("A transaction was used from a thread or task that is not running it. Keep guarded accesses and lock calls in its body, "
            + "or give the task a transaction of its own.");

    public static InvalidOperationException TwoTasks() =>
        new("Two tasks used one transaction at once. Await each lock and each joined call before starting the next.");

    public static InvalidOperationException NotAwaited() =>
        new("A transaction ended while a lock request or a joined call was still running, and was rolled back. Await it before returning.");

    public static InvalidOperationException AsyncBodyInRun() =>
        new("LockManager.Run was given a body that returns a task, which would commit at its first await and write the rest alone. Use RunAsync.");

    public static InvalidOperationException ResultIsRunning(string name) =>
        new($"{name} was rolled back: its result is a task, and it would commit before that task has ended. "
            + "Make it an async transaction that awaits the task.");

    /// <summary>Any other exception would tell the caller that nothing was written.</summary>
    public static AggregateException CallbackAfterCommit(List<Exception> errors) =>
        new("The transaction committed, and its writes stand, but a callback threw.", errors);

    public static AggregateException CallbackBeforeRetry(List<Exception> errors) =>
        new("The transaction rolled back, and was not retried because a callback threw.", errors);

    public static InvalidOperationException OtherManager(LockNode node) =>
        new($"{node.Name} belongs to another LockManager, the first whose transaction used it. Use one manager for all transactions on it.");

    public static InvalidOperationException JoinsOtherManager(string name, TransactionContext outer) =>
        new($"{name} cannot join {outer.Name}, which runs on another LockManager. Use one manager, or call it from OnCommit.");

    public static InvalidOperationException WaitsForOwnThread(string? blockers) =>
        new($"This wait would never end: {blockers}, and that transaction is suspended lower on this thread's stack. It has run this code "
            + "inline, by completing a task (do that in OnCommit) or because the thread handles messages while it waits.");

    public static InvalidOperationException WaitsForNothing() =>
        new("WaitUntil would wait for ever: the transaction has read no guarded state that a commit could change. "
            + "Base the condition on guarded properties or collections.");

    public static InvalidOperationException WaitsBeforeCommit() =>
        new("WaitUntil was called in a BeforeCommit action, when the transaction can no longer run again. Call it in the body.");

    public static InvalidOperationException NotReadByTheBody(LockNode node) =>
        new($"A BeforeCommit action uses {node.Name} in a way that the body did not, and it is too late to wait for that. "
            + "Read it in the body too.");

    public static InvalidOperationException WrittenBeforeCommit(LockNode node) =>
        new($"A BeforeCommit action writes {node.Name}. It may only read guarded state; make the write in the body.");

    public static InvalidOperationException SecondDatabase() =>
        new("A database transaction is enlisted already. Two cannot commit as one; use the same one throughout.");

    public static InvalidOperationException DatabaseEnded() =>
        new("The enlisted database transaction has ended. Begin it inside the body, so that each attempt has its own, leave its "
            + "commit and disposal to LockPoint, and keep its connection or its DbContext open until then.");

    public static InvalidOperationException DatabaseGaveUp(Exception cause) =>
        new("The transaction was rolled back, because its database could not have committed. If a statement failed and the body went on, "
            + "let the error pass, or run the statement in a joined call. MySQL has committed any statement that followed a "
            + $"swallowed deadlock. The database said: {cause.Message}", cause);

    public static InvalidOperationException InAmbientScope() =>
        new("A database cannot be enlisted inside a System.Transactions.TransactionScope, which could undo neither its SQL nor guarded "
            + "memory. Put a [Transaction] method in the scope's place, or call this under TransactionScopeOption.Suppress.");

    public static InvalidOperationException JoinedCallNotUndone(Exception cause) =>
        new("The transaction was rolled back, because the enlisted database could not set or restore the savepoint of a joined call.", cause);
}
