using System.ComponentModel;
using System.Runtime.CompilerServices;
using LockPoint.Transactions;

namespace LockPoint.CompilerServices;

/// <summary>
/// One call of an entry point: a new transaction, or a savepoint in the running one. Each attempt is
/// <see cref="Start"/>, the body and <see cref="Commit"/>, or <see cref="RollBack"/> if any of them throws.
/// <see cref="End"/> follows the commit. For generated code.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct TransactionScope
{
    private readonly Call call;

    private TransactionScope(Call call) => this.call = call;

    /// <summary>Begins a transaction, or joins the running one.</summary>
    /// <param name="manager">The manager, or <see langword="null"/> for the running transaction's, or else that of its resources.</param>
    /// <param name="protocol">The protocol of a new transaction.</param>
    /// <param name="traits">What is known about the body.</param>
    /// <param name="name">The method's name, for messages.</param>
    /// <param name="cancellationToken">Cancels waits.</param>
    public static TransactionScope Begin(
        LockManager? manager, Protocol protocol, TransactionTraits traits, string name, CancellationToken cancellationToken = default) =>
        new(Call.Begin((manager ?? LockManager.Default).Core, mayMove: manager is null, protocol, traits, name, cancellationToken));

    /// <summary>Starts an attempt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Transaction Start() => new(call.Start());

    /// <summary>Commits the attempt and releases its locks, or throws.</summary>
    public void Commit() => call.Commit();

    /// <inheritdoc cref="Commit"/>
    public ValueTask CommitAsync() => call.CommitAsync();

    /// <summary>Undoes the attempt, or the joined call.</summary>
    /// <param name="error">What was thrown.</param>
    /// <returns>Whether to run again. If not, the caller rethrows.</returns>
    public bool RollBack(Exception error) => call.RollBack(error);

    /// <inheritdoc cref="RollBack"/>
    public ValueTask<bool> RollBackAsync(Exception error) => call.RollBackAsync(error);

    /// <summary>Goes back to the caller's context, so that every attempt starts where the first did.</summary>
    public ValueTask BeforeRetryAsync() => call.BeforeRetryAsync();

    /// <summary>Refuses a result that turns out to be a task, since the attempt would commit before it has ended.</summary>
    /// <typeparam name="T">The type of the result.</typeparam>
    /// <param name="result">What the body returned.</param>
    public void CheckResult<T>(T result) => call.CheckResult(result);

    /// <summary>Ends a call that committed, and runs its callbacks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void End() => call.End();

    /// <inheritdoc cref="End"/>
    public ValueTask EndAsync() => call.EndAsync();
}
