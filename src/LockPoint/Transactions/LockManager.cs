using System.Data;
using System.Diagnostics.CodeAnalysis;
using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>
/// Runs transactions and breaks the deadlocks among them. A resource belongs to the first manager whose
/// transaction uses it.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in their required parameters.")]
[System.Diagnostics.DebuggerDisplay("LockManager ({Options.Deadlocks})")]
public sealed class LockManager
{
    private const string RunName = "LockManager.Run";
    private const string RunAsyncName = "LockManager.RunAsync";

    private KeyTable? keys;

    /// <summary>Creates a manager with the default options.</summary>
    public LockManager()
        : this(new LockManagerOptions())
    {
    }

    /// <summary>Creates a manager.</summary>
    /// <param name="options">Its settings. Later changes to them have no effect.</param>
    public LockManager(LockManagerOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        Options = options.ValidatedCopy();
        Graph = new WaitGraph(Options.Deadlocks, Options.Victim);
    }

    /// <summary>The manager of a transaction method that names no other, unless its resources have one.</summary>
    public static LockManager Default { get; } = new();

    internal LockManagerOptions Options { get; }

    internal WaitGraph Graph { get; }

    internal KeyTable Keys => keys ?? LazyInitializer.EnsureInitialized(ref keys, static () => new());

    /// <summary>The state that the schemes' engines share among this manager's transactions.</summary>
    internal Schemes.SchemeState Schemes { get; } = new();

    /// <summary>Lists the running transactions, with what each holds and awaits. It waits for no lock.</summary>
    public LockSnapshot Snapshot() => LockSnapshot.Take(this);

    /// <summary>Runs a transaction, or joins the running one as a savepoint. Locks are taken on demand.</summary>
    /// <param name="body">The work. It runs again after a deadlock.</param>
    /// <param name="protocol">The rules that its locks obey.</param>
    /// <param name="cancellationToken">Cancels waits for locks.</param>
    public void Run(Action<Transaction> body, Protocol protocol = Protocol.StrictTwoPhase, CancellationToken cancellationToken = default) =>
        Run(body, protocol, TransactionTraits.None, cancellationToken);

    /// <summary>Runs a strict two-phase transaction at an isolation level, or joins the running one as a savepoint.</summary>
    /// <param name="body">The work. It runs again after a deadlock.</param>
    /// <param name="isolation">One of the four SQL levels.</param>
    /// <param name="cancellationToken">Cancels waits for locks.</param>
    public void Run(Action<Transaction> body, IsolationLevel isolation, CancellationToken cancellationToken = default) =>
        Run(body, Protocol.StrictTwoPhase, Isolations.ToTraits(isolation), cancellationToken);

    /// <inheritdoc cref="Run(Action{Transaction}, Protocol, CancellationToken)"/>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <returns>What the committed attempt returned.</returns>
    /// <exception cref="InvalidOperationException">The result is a task. Use <c>RunAsync</c>.</exception>
    public T Run<T>(Func<Transaction, T> body, Protocol protocol = Protocol.StrictTwoPhase, CancellationToken cancellationToken = default) =>
        Run(body, protocol, TransactionTraits.None, cancellationToken);

    /// <inheritdoc cref="Run(Action{Transaction}, IsolationLevel, CancellationToken)"/>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <returns>What the committed attempt returned.</returns>
    public T Run<T>(Func<Transaction, T> body, IsolationLevel isolation, CancellationToken cancellationToken = default) =>
        Run(body, Protocol.StrictTwoPhase, Isolations.ToTraits(isolation), cancellationToken);

    /// <summary>Runs an asynchronous transaction, or joins the running one as a savepoint.</summary>
    /// <param name="body">The work. It runs again after a deadlock.</param>
    /// <param name="cancellationToken">Cancels waits for locks.</param>
    public Task RunAsync(Func<Transaction, Task> body, CancellationToken cancellationToken = default) =>
        RunAsync(body, Protocol.StrictTwoPhase, cancellationToken);

    /// <inheritdoc cref="RunAsync(Func{Transaction, Task}, CancellationToken)"/>
    /// <param name="body">The work. It runs again after a deadlock.</param>
    /// <param name="protocol">The rules that its locks obey.</param>
    /// <param name="cancellationToken">Cancels waits for locks.</param>
    public Task RunAsync(Func<Transaction, Task> body, Protocol protocol, CancellationToken cancellationToken = default) =>
        RunAsync(WithResult(body), protocol, cancellationToken);

    /// <inheritdoc cref="Run(Action{Transaction}, IsolationLevel, CancellationToken)"/>
    public Task RunAsync(Func<Transaction, Task> body, IsolationLevel isolation, CancellationToken cancellationToken = default) =>
        RunAsync(WithResult(body), isolation, cancellationToken);

    /// <inheritdoc cref="RunAsync(Func{Transaction, Task}, CancellationToken)"/>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <returns>What the committed attempt returned.</returns>
    public Task<T> RunAsync<T>(Func<Transaction, Task<T>> body, CancellationToken cancellationToken = default) =>
        RunAsync(body, Protocol.StrictTwoPhase, cancellationToken);

    /// <inheritdoc cref="RunAsync(Func{Transaction, Task}, Protocol, CancellationToken)"/>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <returns>What the committed attempt returned.</returns>
    public Task<T> RunAsync<T>(Func<Transaction, Task<T>> body, Protocol protocol, CancellationToken cancellationToken = default) =>
        RunAsync(body, protocol, TransactionTraits.None, cancellationToken);

    /// <inheritdoc cref="Run{T}(Func{Transaction, T}, IsolationLevel, CancellationToken)"/>
    public Task<T> RunAsync<T>(Func<Transaction, Task<T>> body, IsolationLevel isolation, CancellationToken cancellationToken = default) =>
        RunAsync(body, Protocol.StrictTwoPhase, Isolations.ToTraits(isolation), cancellationToken);

    private static Func<Transaction, Task<bool>> WithResult(Func<Transaction, Task> body)
    {
        ArgumentNullException.ThrowIfNull(body);
        return async tx =>
        {
            await body(tx).ConfigureAwait(false);
            return true;
        };
    }

    private void Run(Action<Transaction> body, Protocol protocol, TransactionTraits traits, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(body);
        Run(body, static (tx, action) => { action(tx); return true; }, protocol, traits, RunName, cancellationToken);
    }

    private T Run<T>(Func<Transaction, T> body, Protocol protocol, TransactionTraits traits, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Results<T>.AreTasks ? throw Misuse.AsyncBodyInRun() : Run(body, static (tx, function) =>
            function(tx), protocol, traits, RunName, cancellationToken);
    }

    private Task<T> RunAsync<T>(Func<Transaction, Task<T>> body, Protocol protocol, TransactionTraits traits, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(body);
        return cancellationToken.IsCancellationRequested ? Task.FromCanceled<T>(cancellationToken) : Attempts();

        async Task<T> Attempts()
        {
            var scope = TransactionScope.Begin(this, protocol, traits | TransactionTraits.Async, RunAsyncName, cancellationToken);
            T result;
            while (true)
            {
                try
                {
                    result = await body(scope.Start()).ConfigureAwait(false);
                    await scope.CommitAsync().ConfigureAwait(false);
                    break;
                }
                catch (Exception error)
                {
                    if (!await scope.RollBackAsync(error).ConfigureAwait(false))
                    {
                        throw;
                    }
                }

                await scope.BeforeRetryAsync();
            }

            await scope.EndAsync().ConfigureAwait(false);
            return result;
        }
    }

    internal TResult Run<TState, TResult>(
        TState state, Func<Transaction, TState, TResult> body, Protocol protocol, TransactionTraits traits, string name, CancellationToken cancellationToken)
    {
        var scope = TransactionScope.Begin(this, protocol, traits, name, cancellationToken);
        TResult result;
        while (true)
        {
            try
            {
                result = body(scope.Start(), state);
                if (typeof(TResult) == typeof(object))
                {
                    scope.CheckResult(result);
                }

                scope.Commit();
                break;
            }
            catch (Exception error)
            {
                if (!scope.RollBack(error))
                {
                    throw;
                }
            }
        }

        scope.End();
        return result;
    }
}
