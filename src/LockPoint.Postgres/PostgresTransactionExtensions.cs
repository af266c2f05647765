using LockPoint.Postgres.Sessions;
using LockPoint.Resources;
using LockPoint.Transactions;
using Npgsql;

namespace LockPoint.Postgres;

/// <summary>What a transaction can ask of its manager's <see cref="PostgresLockServer"/>.</summary>
public static class PostgresTransactionExtensions
{
    /// <summary>
    /// The connection that holds the attempt's locks, inside a READ COMMITTED transaction that commits or rolls back with the
    /// attempt, before the locks go. Do not close it, end its transaction, or keep it beyond the body.
    /// </summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="resource">With several servers, a resource whose server is meant. It is not locked by this.</param>
    public static NpgsqlConnection GetConnection(this Transaction tx, IResource? resource = null) => ConnectionAsync(tx, resource, isAsync: false).Finished();

    /// <inheritdoc cref="GetConnection"/>
    public static ValueTask<NpgsqlConnection> GetConnectionAsync(this Transaction tx, IResource? resource = null) => ConnectionAsync(tx, resource, isAsync: true);

    /// <summary>
    /// A number greater than any that an earlier holder of the resource's lock was given. A store that refuses a number
    /// smaller than the greatest it has seen is safe from a holder that has lost its lock and does not know.
    /// </summary>
    /// <param name="tx">The transaction.</param>
    /// <param name="resource">A resource that it has locked, or whose ancestor covers it.</param>
    /// <exception cref="LocksLostException">The lock is gone already.</exception>
    public static long GetFencingToken(this Transaction tx, IResource resource) => FencingTokenAsync(tx, resource, isAsync: false).Finished();

    /// <inheritdoc cref="GetFencingToken"/>
    public static ValueTask<long> GetFencingTokenAsync(this Transaction tx, IResource resource) => FencingTokenAsync(tx, resource, isAsync: true);

    /// <summary>A token that is cancelled if the attempt's locks are lost, or can no longer be checked. The attempt then cannot commit.</summary>
    /// <param name="tx">The transaction.</param>
    public static CancellationToken GetLossToken(this Transaction tx)
    {
        using var use = tx.Enter();
        return SessionOf(use.Context).WatchForLoss();
    }

    private static async ValueTask<NpgsqlConnection> ConnectionAsync(Transaction tx, IResource? resource, bool isAsync)
    {
        using var use = tx.Enter();
        return await SessionOf(use.Context).EnlistAsync(resource is null ? null : NamedNodeOf(use.Context, resource), isAsync).ConfigureAwait(false);
    }

    private static async ValueTask<long> FencingTokenAsync(Transaction tx, IResource resource, bool isAsync)
    {
        using var use = tx.Enter();
        return await SessionOf(use.Context).FenceAsync(NamedNodeOf(use.Context, resource), isAsync).ConfigureAwait(false);
    }

    private static PostgresSession SessionOf(TransactionContext context) =>
        context.Manager.Options.LockServer is PostgresLockServer
            ? (PostgresSession)context.Participants.OpenRemote()
            : throw Failures.NoServer(context);

    /// <summary>The resource's own node, or that of its nearest ancestor with keys.</summary>
    private static KeyedNode NamedNodeOf(TransactionContext context, IResource resource)
    {
        var own = Nodes.Of(context, resource);
        var node = own;
        while (node is not KeyedNode)
        {
            node = Nodes.ParentOf(context, node) ?? throw new ArgumentException(
                $"{own.Name} is on no server, as neither it nor an ancestor has a [LockKey] member.", nameof(resource));
        }

        return (KeyedNode)node;
    }
}
