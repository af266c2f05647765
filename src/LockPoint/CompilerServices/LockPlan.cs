using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.CompilerServices;

/// <summary>
/// Carries out a generated plan. Each step lists resources, and then says what to do with them. A plan only saves waits and
/// retries. It skips a null resource, and any lock that the protocol would refuse. For generated code.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly partial struct LockPlan
{
    private readonly Transaction transaction;

    /// <summary>Whether the step has named a lock yet.</summary>
    private readonly bool isOpen;

    /// <summary>Starts the plan of one attempt.</summary>
    /// <param name="transaction">The running transaction.</param>
    public LockPlan(Transaction transaction) => this.transaction = transaction;

    private LockPlan(Transaction transaction, bool isOpen) => (this.transaction, this.isOpen) = (transaction, isOpen);

    /// <summary>Takes a lock as a guarded access would, and throws where that would.</summary>
    /// <param name="resource">What is about to be used.</param>
    /// <param name="mode">The mode that the use needs.</param>
    /// <param name="member">The property, or the method with a <see cref="RequiresLockAttribute"/>.</param>
    public void Require(IResource? resource, LockMode mode, string member)
    {
        using var use = transaction.Enter();
        if (resource is not null)
        {
            use.Context.Access(Nodes.Of(use.Context, resource), Transaction.ToMode(mode), member);
        }
    }

    /// <inheritdoc cref="Require"/>
    public ValueTask RequireAsync(IResource? resource, LockMode mode, string member)
    {
        if (resource is null || IsHeld(resource, mode))
        {
            return default;
        }

        if (transaction.Unshared is { } context)
        {
            Ambient.LeaveThread(context);
        }

        return AwaitAccess(resource, mode, member);
    }

    /// <summary>Lists a lock to acquire, with the intention locks above it.</summary>
    /// <param name="resource">What to lock.</param>
    /// <param name="mode">How to lock it.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LockPlan Lock(IResource? resource, LockMode mode) =>
        resource is null ? this : With(resource.LockState.KnownNode(resource) ?? PlannedNode(transaction, resource), Transaction.ToMode(mode));

    /// <summary>Lists a lock for each element of a collection.</summary>
    /// <typeparam name="T">The type of the elements.</typeparam>
    /// <param name="items">A collection that can be enumerated again with no effect.</param>
    /// <param name="select">Leads from an element to its resource.</param>
    /// <param name="mode">How to lock each.</param>
    public LockPlan LockEach<T>(IEnumerable<T>? items, Func<T, IResource?> select, LockMode mode) =>
        LockEachOfSpan(Listed(items), select, mode);

    /// <inheritdoc cref="LockEach{T}(IEnumerable{T}, Func{T, IResource}, LockMode)"/>
    public LockPlan LockEachOfSpan<T>(ReadOnlySpan<T> items, Func<T, IResource?> select, LockMode mode)
    {
        using var use = transaction.Enter();
        var (context, wanted) = (use.Context, Transaction.ToMode(mode));
        Open(context, isOpen);
        foreach (var item in items)
        {
            if (select(item) is { } resource && (resource.LockState.KnownNode(resource) ?? PlannedNode(context, resource)) is { } node)
            {
                Take(context, node, wanted);
            }
        }

        return new(transaction, isOpen: true);
    }

    /// <inheritdoc cref="LockEach{T}(IEnumerable{T}, Func{T, IResource}, LockMode)"/>
    public LockPlan LockEachOfSpan<T>(Span<T> items, Func<T, IResource?> select, LockMode mode) => LockEachOfSpan((ReadOnlySpan<T>)items, select, mode);

    /// <summary>Takes the listed locks in the global order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Acquire()
    {
        if (transaction.Unshared is not { Requests.IsEmpty: true })
        {
            AcquireListed(transaction, isOpen, isAsync: false).Finished();
        }
    }

    /// <summary>Takes the listed locks in the global order, and waits without blocking a thread.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ValueTask AcquireAsync() =>
        transaction.Unshared is { Requests.IsEmpty: true } ? default : AcquireListed(transaction, isOpen, isAsync: true);

    /// <summary>Gives up the brief locks that were awaited for reads that did not happen.</summary>
    public void EndReads()
    {
        using var use = transaction.Enter();
        BeginListing(use.Context);
    }

    /// <summary>Says that the conservative transaction has all its locks.</summary>
    public void Seal()
    {
        using var use = transaction.Enter();
        use.Context.Drop(use.Context.IsJoined ? SlowPaths.None : SlowPaths.BeforeFirstAccess);
    }

    /// <summary>Says that no factory is running: what is written to the new resources from here on is the body's work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void HandOver()
    {
        if (transaction.HasResourcesInSetUp)
        {
            transaction.EnterEvenIfAborting().Dispose();
        }
    }

    /// <inheritdoc cref="HandOver()"/>
    /// <typeparam name="T">The type of the value.</typeparam>
    /// <param name="value">What a factory may just have built, which is passed on.</param>
    public T HandOver<T>(T value)
    {
        HandOver();
        return value;
    }

    /// <summary>Says that the body is about to act outside, which a retry would repeat. It is not wounded from here on.</summary>
    public void BeforeEffect()
    {
        using var use = transaction.Enter();
        use.Context.BeforeActing();
    }

    /// <summary>Lists a lock that the rest of the body needs.</summary>
    /// <param name="resource">What stays locked.</param>
    /// <param name="mode">The mode that is still needed.</param>
    public LockPlan Keep(IResource? resource, LockMode mode)
    {
        using var use = transaction.Enter();
        if (resource is not null && PlannedNode(use.Context, resource) is { } node)
        {
            use.Context.Requests.Add(node, Transaction.ToMode(mode), RequestKind.Planned);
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
            if (!context.IsJoined)
            {
                context.Control.ReleaseUnneeded();
            }
        }
        finally
        {
            context.Requests.Clear();
        }
    }

    /// <summary>The elements of a collection. Enumerating a query would run the user's code one more time than the body does.</summary>
    private static ReadOnlySpan<T> Listed<T>(IEnumerable<T>? items)
    {
        try
        {
            return items switch
            {
                T[] array => array,
                List<T> list => CollectionsMarshal.AsSpan(list),
                IReadOnlyCollection<T> or ICollection<T> => items.ToArray(),
                _ => [],
            };
        }
        catch (SystemException)
        {
            // A default ImmutableArray, say. The body fails in its own way if it gets that far.
            return [];
        }
    }

    /// <summary>A brief lock that the last step awaited, for a read that did not happen, goes now.</summary>
    private static TransactionContext BeginListing(TransactionContext context)
    {
        if (context.Briefs.Count > 0 && context.Requests.IsEmpty)
        {
            context.Briefs.ReleaseAll(context);
        }

        return context;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LockPlan With(LockNode? node, Mode mode)
    {
        if (node is null)
        {
            return this;
        }

        if (transaction.Unshared is { } context)
        {
            Open(context, isOpen);
            Take(context, node, mode);
        }
        else
        {
            Take(transaction, isOpen, node, mode);
        }

        return new(transaction, isOpen: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Open(TransactionContext context, bool isOpen)
    {
        if (!isOpen)
        {
            context.Locks.OpenStep();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Take(Transaction transaction, bool isOpen, LockNode node, Mode mode)
    {
        using var use = transaction.Enter();
        Open(use.Context, isOpen);
        Take(use.Context, node, mode);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Take(TransactionContext context, LockNode node, Mode mode)
    {
        if (!QuickLocks.AreOpenTo(context) || !QuickLocks.TryTake(context, node, mode, HoldTraits.Planned))
        {
            Request(context, node, mode);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static LockNode? PlannedNode(Transaction transaction, IResource resource)
    {
        using var use = transaction.Enter();
        return PlannedNode(use.Context, resource);
    }

    /// <summary>Null for a handle whose keys are bad, which is for the body to find if it gets that far.</summary>
    private static LockNode? PlannedNode(TransactionContext context, IResource resource)
    {
        try
        {
            return Nodes.Of(context, resource);
        }
        catch (Exception) when (resource is IKeyedResource)
        {
            return null;
        }
    }

    private async ValueTask AwaitAccess(IResource resource, LockMode mode, string member)
    {
        while (RequestAccess(resource, mode, member))
        {
            await Acquisition.CompleteAsync(transaction.Enter()).ConfigureAwait(false);
        }
    }

    private bool IsHeld(IResource resource, LockMode mode)
    {
        using var use = transaction.Enter();
        return use.Context.Control is LockingProtocol && use.Context.Locks.ModeOf(Nodes.Of(use.Context, resource)).Includes(Transaction.ToMode(mode));
    }

    private bool RequestAccess(IResource resource, LockMode mode, string member)
    {
        using var use = transaction.Enter();
        return use.Context.Control.RequestAccess(Nodes.Of(use.Context, resource), Transaction.ToMode(mode), member);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Request(TransactionContext context, LockNode node, Mode mode)
    {
        if (Binding.IsOpenTo(context, node))
        {
            BeginListing(context).Control.RequestPlanned(node, mode);
        }
    }

    // It takes the handle, not the plan, which can then stay in registers.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ValueTask AcquireListed(Transaction transaction, bool isOpen, bool isAsync)
    {
        if (isAsync && transaction.Unshared is { } bound)
        {
            Ambient.LeaveThread(bound);
        }

        var use = transaction.Enter();
        var context = use.Context;
        if (context.Requests.IsEmpty)
        {
            use.Dispose();
            return default;
        }

        if (isOpen)
        {
            QuickLocks.GiveBack(context);
        }

        context.Requests.Sort();
        if (context.Has(TransactionTraits.DeclaresLocks) && context.Locks.Count == 0)
        {
            context.Requests.Restarts = ConservativeTwoPhaseLocking.Rounds;
        }

        return Acquisition.CompleteAsync(use, isAsync);
    }
}
