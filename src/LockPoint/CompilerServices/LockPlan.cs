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
    /// <summary>No other task could use the transaction when the body began, so it cannot end before the body does.</summary>
    private const long BeganUnshared = 1L << 32;

    /// <summary>The step has named a lock.</summary>
    private const long IsOpen = 1L << 33;

    private readonly Epoch? epoch;

    /// <summary>The attempt's version under the flags. Two whole words travel in registers.</summary>
    private readonly long state;

    /// <summary>Starts the plan of one attempt.</summary>
    /// <param name="transaction">The running transaction.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LockPlan(Transaction transaction) => this = new(transaction.Epoch, StateOf(transaction));

    private LockPlan(Epoch? epoch, long state) => (this.epoch, this.state) = (epoch, state);

    // A member that is not inlined would take the plan's address, and so keep it out of registers.
    private Transaction Handle
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(epoch, (int)state);
    }

    /// <summary>The context, if the plan need not claim it.</summary>
    private TransactionContext? Unshared
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (state & BeganUnshared) != 0 && epoch!.Context.Presence.Flow is null or { IsUnshared: true } ? epoch.Context : null;
    }

    private bool HasAll
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Unshared is { AbortReason: null } context && !context.Takes(SlowPaths.Listing);
    }

    /// <summary>Takes a lock as a guarded access would, and throws where that would.</summary>
    /// <param name="resource">What is about to be used.</param>
    /// <param name="mode">The mode that the use needs.</param>
    /// <param name="member">The property, or the method with a <see cref="RequiresLockAttribute"/>.</param>
    public void Require(IResource? resource, LockMode mode, string member)
    {
        using var use = Handle.Enter();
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

        if (Unshared is { } context)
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
        resource is null ? this : With(resource.LockState.KnownNode(resource) ?? PlannedNode(Handle, resource), Transaction.ToMode(mode));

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
        var plan = this;
        foreach (var item in items)
        {
            plan = plan.Lock(select(item), mode);
        }

        return plan;
    }

    /// <inheritdoc cref="LockEach{T}(IEnumerable{T}, Func{T, IResource}, LockMode)"/>
    public LockPlan LockEachOfSpan<T>(Span<T> items, Func<T, IResource?> select, LockMode mode) => LockEachOfSpan((ReadOnlySpan<T>)items, select, mode);

    /// <summary>Takes the listed locks in the global order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Acquire()
    {
        if (!HasAll)
        {
            BlockForListed(Handle, (state & IsOpen) != 0);
        }
    }

    /// <summary>Takes the listed locks in the global order, and waits without blocking a thread.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ValueTask AcquireAsync() => HasAll ? default : AcquireListed(Handle, (state & IsOpen) != 0, isAsync: true);

    /// <summary>Gives up the brief locks that were awaited for reads that did not happen.</summary>
    public void EndReads()
    {
        using var use = Handle.Enter();
        BeginListing(use.Context);
    }

    /// <summary>Says that the conservative transaction has all its locks.</summary>
    public void Seal()
    {
        using var use = Handle.Enter();
        use.Context.Drop(use.Context.IsJoined ? SlowPaths.None : SlowPaths.BeforeFirstAccess);
    }

    /// <summary>Says that no factory is running: what is written to the new resources from here on is the body's work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void HandOver()
    {
        if (Handle.HasResourcesInSetUp)
        {
            Handle.EnterEvenIfAborting().Dispose();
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
        using var use = Handle.Enter();
        use.Context.BeforeActing();
    }

    /// <summary>Lists a lock that the rest of the body needs.</summary>
    /// <param name="resource">What stays locked.</param>
    /// <param name="mode">The mode that is still needed.</param>
    public LockPlan Keep(IResource? resource, LockMode mode)
    {
        using var use = Enter();
        if (resource is not null && PlannedNode(use.Context, resource) is { } node)
        {
            use.Context.Requests.Add(node, Transaction.ToMode(mode), RequestKind.Planned);
        }

        return this;
    }

    /// <summary>Releases and downgrades, leaf first, whatever was not listed, as far as the protocol allows. A joined call releases nothing.</summary>
    public void ReleaseTheRest()
    {
        using var use = Enter();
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long StateOf(Transaction transaction) => (uint)transaction.Version | (transaction.IsUnshared ? BeganUnshared : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ContextUse Enter() => Unshared is { AbortReason: null, SetUp.IsPending: false } context ? new(context, null) : Handle.Enter();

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
            await Acquisition.CompleteAsync(Handle.Enter()).ConfigureAwait(false);
        }
    }

    private bool IsHeld(IResource resource, LockMode mode)
    {
        using var use = Handle.Enter();
        return use.Context.Control is LockingProtocol
            && use.Context.Locks.ModeOf(Nodes.Of(use.Context, resource)).Includes(Transaction.ToMode(mode));
    }

    private bool RequestAccess(IResource resource, LockMode mode, string member)
    {
        using var use = Handle.Enter();
        return use.Context.Control.RequestAccess(Nodes.Of(use.Context, resource), Transaction.ToMode(mode), member);
    }
}
