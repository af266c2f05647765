using System.ComponentModel;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.CompilerServices;

/// <summary>
/// Carries out a generated plan. Each step lists resources, and then says what to do with them. A plan only saves waits and
/// retries. It skips a null resource, and any lock that the protocol would refuse. For generated code.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct LockPlan
{
    private readonly Transaction transaction;

    /// <summary>Starts the plan of one attempt.</summary>
    /// <param name="transaction">The running transaction.</param>
    public LockPlan(Transaction transaction) => this.transaction = transaction;

    /// <summary>Takes a lock as a guarded access would, and throws where that would.</summary>
    /// <param name="resource">What is about to be used.</param>
    /// <param name="mode">The mode that the use needs.</param>
    /// <param name="member">The property, or the method with a <see cref="RequiresLockAttribute"/>.</param>
    public void Require(IResource? resource, LockMode mode, string member)
    {
        using var use = transaction.Enter();
        if (resource is not null)
        {
            use.Context.Access(Nodes.Of(resource), Transaction.ToMode(mode), member);
        }
    }

    /// <inheritdoc cref="Require"/>
    public async ValueTask RequireAsync(IResource? resource, LockMode mode, string member)
    {
        while (resource is not null && RequestAccess(resource, mode, member))
        {
            await Acquisition.CompleteAsync(transaction.Enter()).ConfigureAwait(false);
        }
    }

    /// <summary>Lists a lock to acquire, with the intention locks above it.</summary>
    /// <param name="resource">What to lock.</param>
    /// <param name="mode">How to lock it.</param>
    public LockPlan Lock(IResource? resource, LockMode mode)
    {
        using var use = transaction.Enter();
        Request(use.Context, resource, mode);
        return this;
    }

    /// <summary>Lists a lock for each element of a collection.</summary>
    /// <typeparam name="T">The type of the elements.</typeparam>
    /// <param name="items">A collection that can be enumerated again with no effect.</param>
    /// <param name="select">Leads from an element to its resource.</param>
    /// <param name="mode">How to lock each.</param>
    public LockPlan LockEach<T>(IEnumerable<T>? items, Func<T, IResource?> select, LockMode mode)
    {
        // Enumerating a query would run the user's code one more time than the body does.
        using var use = transaction.Enter();
        if (items is IReadOnlyCollection<T> or ICollection<T>)
        {
            try
            {
                foreach (var item in items)
                {
                    Request(use.Context, select(item), mode);
                }
            }
            catch (InvalidOperationException)
            {
                // A default ImmutableArray, say. The body fails in its own way if it gets that far.
            }
        }

        return this;
    }

    /// <inheritdoc cref="LockEach{T}(IEnumerable{T}, Func{T, IResource}, LockMode)"/>
    public LockPlan LockEachOfSpan<T>(ReadOnlySpan<T> items, Func<T, IResource?> select, LockMode mode)
    {
        using var use = transaction.Enter();
        foreach (var item in items)
        {
            Request(use.Context, select(item), mode);
        }

        return this;
    }

    /// <inheritdoc cref="LockEach{T}(IEnumerable{T}, Func{T, IResource}, LockMode)"/>
    public LockPlan LockEachOfSpan<T>(Span<T> items, Func<T, IResource?> select, LockMode mode) => LockEachOfSpan((ReadOnlySpan<T>)items, select, mode);

    /// <summary>Takes the listed locks in the global order.</summary>
    public void Acquire()
    {
        using var use = transaction.Enter();
        Order(use.Context);
        Acquisition.Complete(use.Context);
    }

    /// <summary>Takes the listed locks in the global order, and waits without blocking a thread.</summary>
    public ValueTask AcquireAsync()
    {
        var use = transaction.Enter();
        Order(use.Context);
        return Acquisition.CompleteAsync(use);
    }

    /// <summary>Says that the conservative transaction has all its locks.</summary>
    public void Seal()
    {
        using var use = transaction.Enter();
        use.Context.HasStartedWork |= !use.Context.IsJoined;
    }

    /// <summary>Lists a lock that the rest of the body needs.</summary>
    /// <param name="resource">What stays locked.</param>
    /// <param name="mode">The mode that is still needed.</param>
    public LockPlan Keep(IResource? resource, LockMode mode)
    {
        using var use = transaction.Enter();
        if (resource is not null)
        {
            use.Context.Requests.Add(Nodes.Of(resource), Transaction.ToMode(mode), RequestKind.Planned);
        }

        return this;
    }

    /// <summary>Releases and downgrades, leaf first, whatever was not listed, as far as the protocol allows. A joined call releases nothing.</summary>
    public void ReleaseTheRest()
    {
        using var use = transaction.Enter();
        var context = use.Context;
        try
        {
            if (!context.IsJoined && !context.KeepsAllLocks)
            {
                context.Rules.ReleaseUnneeded(context);
            }
        }
        finally
        {
            context.Requests.Clear();
        }
    }

    private bool RequestAccess(IResource resource, LockMode mode, string member)
    {
        using var use = transaction.Enter();
        return use.Context.Rules.RequestAccess(use.Context, Nodes.Of(resource), Transaction.ToMode(mode), member);
    }

    private static void Request(TransactionContext context, IResource? resource, LockMode mode)
    {
        if (resource is not null && Nodes.Of(resource) is var node && Nodes.IsOpenTo(node, context.Manager))
        {
            context.Rules.RequestPlanned(context, node, Transaction.ToMode(mode));
        }
    }

    private static void Order(TransactionContext context)
    {
        context.Requests.Sort();
        if (context.Has(TransactionTraits.DeclaresLocks) && context.Locks.Count == 0)
        {
            context.Requests.Restarts = Acquisition.ConservativeRounds;
        }
    }
}
