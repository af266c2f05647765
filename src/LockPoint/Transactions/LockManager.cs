using System.Diagnostics.CodeAnalysis;
using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>
/// Runs transactions and breaks the deadlocks among them. A resource belongs to the first manager whose
/// transaction locks it.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in their required parameters.")]
[System.Diagnostics.DebuggerDisplay("LockManager ({Options.Deadlocks})")]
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
        Options = options.ValidatedCopy();
        Graph = new WaitGraph(Options.Deadlocks, Options.Victim);
    }

    /// <summary>The manager of every transaction method that names no other.</summary>
    public static LockManager Default { get; } = new();

    internal LockManagerOptions Options { get; }

    internal WaitGraph Graph { get; }

    /// <summary>Lists the running transactions, with what each holds and awaits. It waits for no lock.</summary>
    public LockSnapshot Snapshot() => LockSnapshot.Take(this);

    /// <summary>Runs a transaction, or joins the running one as a savepoint. Locks are taken on demand.</summary>
    /// <param name="body">The work. It runs again after a deadlock.</param>
    /// <param name="protocol">The rules that its locks obey.</param>
    /// <param name="cancellationToken">Cancels waits for locks.</param>
    public void Run(Action<Transaction> body, Protocol protocol = Protocol.StrictTwoPhase, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        Run(body, static (tx, action) => { action(tx); return true; }, protocol, TransactionTraits.None, RunName, cancellationToken);
    }

    /// <inheritdoc cref="Run(Action{Transaction}, Protocol, CancellationToken)"/>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <returns>What the committed attempt returned.</returns>
    /// <exception cref="InvalidOperationException">The result is a task. Use <c>RunAsync</c>.</exception>
    public T Run<T>(Func<Transaction, T> body, Protocol protocol = Protocol.StrictTwoPhase, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        if (IsTask(typeof(T)))
        {
            throw Misuse.AsyncBodyInRun();
        }

        return Run(body, static (tx, function) => function(tx), protocol, TransactionTraits.None, RunName, cancellationToken);
    }

    /// <summary>Runs an asynchronous transaction, or joins the running one as a savepoint.</summary>
    /// <param name="body">The work. It runs again after a deadlock.</param>
    /// <param name="cancellationToken">Cancels waits for locks.</param>
    public Task RunAsync(Func<Transaction, Task> body, CancellationToken cancellationToken = default) =>
        RunAsync(body, Protocol.StrictTwoPhase, cancellationToken);

    /// <inheritdoc cref="RunAsync(Func{Transaction, Task}, CancellationToken)"/>
    /// <param name="body">The work. It runs again after a deadlock.</param>
    /// <param name="protocol">The rules that its locks obey.</param>
    /// <param name="cancellationToken">Cancels waits for locks.</param>
    public Task RunAsync(Func<Transaction, Task> body, Protocol protocol, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return RunAsync(async tx => { await body(tx).ConfigureAwait(false); return true; }, protocol, cancellationToken);
    }

    /// <inheritdoc cref="RunAsync(Func{Transaction, Task}, CancellationToken)"/>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <returns>What the committed attempt returned.</returns>
    public Task<T> RunAsync<T>(Func<Transaction, Task<T>> body, CancellationToken cancellationToken = default) =>
        RunAsync(body, Protocol.StrictTwoPhase, cancellationToken);

    /// <inheritdoc cref="RunAsync(Func{Transaction, Task}, Protocol, CancellationToken)"/>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <returns>What the committed attempt returned.</returns>
    public Task<T> RunAsync<T>(Func<Transaction, Task<T>> body, Protocol protocol, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(body);
        return cancellationToken.IsCancellationRequested ? Task.FromCanceled<T>(cancellationToken) : Attempts();

        // Awaits keep the caller's context, so that every attempt starts where the first did.
        async Task<T> Attempts()
        {
            var scope = TransactionScope.Begin(this, protocol, TransactionTraits.Async, RunAsyncName, cancellationToken);
            T result;
            while (true)
            {
                try
                {
                    result = await body(scope.Start());
                    await scope.CommitAsync();
                    break;
                }
                catch (Exception error)
                {
                    if (!await scope.RollBackAsync(error))
                    {
                        throw;
                    }
                }
            }

            scope.End();
            return result;
        }
    }

    private static bool IsTask(Type type) =>
        type.IsAssignableTo(typeof(Task)) || type == typeof(ValueTask) || (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ValueTask<>));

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
