using System.Data;
using System.Diagnostics.CodeAnalysis;
using LockPoint.CompilerServices;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>
/// Runs transactions and breaks the deadlocks among them. A resource belongs to the first manager whose
/// transaction uses it.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in their required parameters.")]
[System.Diagnostics.DebuggerDisplay("LockManager ({Core.Options.Deadlocks})")]
public sealed class LockManager
{
    private const string RunName = "LockManager.Run";
    private const string RunAsyncName = "LockManager.RunAsync";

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
        Core = new ProtocolChoice(options.ValidatedCopy());
    }

    /// <summary>The manager of a transaction method that names no other, unless its resources have one.</summary>
    public static LockManager Default { get; } = new();

    internal TransactionManager Core { get; }

    /// <summary>Lists the running transactions, with what each holds and awaits. It waits for no lock.</summary>
    public LockSnapshot Snapshot() => LockSnapshot.Take(Core);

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
        Call.Run(Core, protocol, traits, RunName, body, Invoke, cancellationToken);

        static bool Invoke(TransactionContext context, Action<Transaction> action)
        {
            action(new(context));
            return true;
        }
    }

    private T Run<T>(Func<Transaction, T> body, Protocol protocol, TransactionTraits traits, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(body);
        return Results<T>.AreTasks ? throw Misuse.AsyncBodyInRun()
            : Call.Run(Core, protocol, traits, RunName, body, static (context, function) => function(new(context)), cancellationToken);
    }

    private Task<T> RunAsync<T>(Func<Transaction, Task<T>> body, Protocol protocol, TransactionTraits traits, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(body);
        return cancellationToken.IsCancellationRequested ? Task.FromCanceled<T>(cancellationToken) : Attempts();

        async Task<T> Attempts()
        {
            var call = Call.Begin(Core, mayMove: false, protocol, traits | TransactionTraits.Async, RunAsyncName, cancellationToken);
            T result;
            while (true)
            {
                try
                {
                    result = await body(new(call.Start())).ConfigureAwait(false);
                    await call.CommitAsync().ConfigureAwait(false);
                    break;
                }
                catch (Exception error)
                {
                    if (!await call.RollBackAsync(error).ConfigureAwait(false))
                    {
                        throw;
                    }
                }

                await call.BeforeRetryAsync();
            }

            await call.EndAsync().ConfigureAwait(false);
            return result;
        }
    }
}
