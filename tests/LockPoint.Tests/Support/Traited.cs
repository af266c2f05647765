using LockPoint.CompilerServices;
using LockPoint.Transactions;

namespace LockPoint;

internal static class Traited
{
    /// <summary>Runs a body with the traits that a generated entry point would give it.</summary>
    public static TResult Run<TState, TResult>(
        this LockManager manager,
        TState state,
        Func<Transaction, TState, TResult> body,
        Protocol protocol,
        TransactionTraits traits,
        string name,
        CancellationToken token) =>
        Call.Run(manager.Core, protocol, traits, name, state, (context, given) => body(new(context), given), token);
}
