using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Resources;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>What an operation does with its collection. A write whose caller learns nothing from it is no read.</summary>
[Flags]
internal enum Use
{
    Count = 1,
    Contents = 2,
    Write = 4,
    Update = Write | Contents,
}

/// <summary>
/// Gives one collection's operations a transaction, a lock and an undo log. It keeps no claim on the transaction while an operation
/// runs, so a predicate or a comparer may use guarded state. Where the scheme keeps versions, the cells do the rest themselves.
/// </summary>
internal sealed class CollectionGuard(LockNode node)
{
    private const string Member = "A collection's operation";

    /// <summary>What a recording calls the collection's one property.</summary>
    private const string Property = "Items";

    /// <summary>Never written. Reading it binds a versioned collection, and waits for the transaction that constructs it.</summary>
    private Cell<bool>? anchor;

    public LockNode Node { get; } = node;

    public bool IsVersioned => Node is SchemeNode;

    /// <summary>Tells a waiter the committed count. Without it, any commit counts as a change.</summary>
    public IGuardedValue<int>? Counter { get; set; }

    public static bool IsInTransaction => Ambient.OnThread is not null || Ambient.Flow is not null;

    /// <summary>Whether the caller's transaction constructed the collection, and so writes it in place under any scheme.</summary>
    public bool IsCallersOwn => Node.Is(NodeTraits.Fresh) && (Ambient.OnThread ?? Ambient.Flow?.Context)?.Made(Node) == true;

    /// <summary>Makes the use safe until the caller's transaction ends. False if there is none, or its reads keep no locks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryEnter(Use use) =>
        (Ambient.OnThread is { } context && QuickLocks.Covers(context, Node, ModeOf(use))) || TryEnterChecked(use);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TResult Run<TStore, TArgument, TResult>(Use use, TStore store, TArgument argument, Func<TStore, TArgument, TResult> operation) =>
        TryEnter(use) ? operation(store, argument) : RunApart(use, store, argument, operation);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run<TStore, TArgument>(Use use, TStore store, TArgument argument, Action<TStore, TArgument> operation)
    {
        if (TryEnter(use))
        {
            operation(store, argument);
            return;
        }

        RunApart(use, store, (argument, operation), static (store, call) =>
        {
            call.operation(store, call.argument);
            return true;
        });
    }

    /// <summary>Runs several operations in the caller's transaction, or else as one of their own.</summary>
    public TResult Atomically<TResult>(bool writes, Func<TResult> operations)
    {
        if (IsInTransaction)
        {
            return operations();
        }

        if (Autocommit.ManagerOrLatch(Node, out var latch) is not { } manager)
        {
            using (latch)
            {
                return operations();
            }
        }

        var traits = writes ? TransactionTraits.None : TransactionTraits.ReadOnly;
        return Autocommit.Run(manager, Node, operations, static (_, run) => run(), traits);
    }

    /// <summary>Logs a write that the caller then makes. With no transaction, nobody else can reach the collection.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Log<T>(Restorer part, T old, long place = 1)
    {
        if (Ambient.OnThread is { } context)
        {
            context.Undo.Add(Node, part, old, place);
        }
        else
        {
            LogInFlow(part, old, place);
        }
    }

    /// <summary>An operation that entered to count has gone on to read an element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteContentsRead()
    {
        if ((Ambient.OnThread ?? Ambient.Flow?.Context) is { } context && context.Takes(SlowPaths.Remembering))
        {
            TryEnterChecked(Use.Contents);
        }
    }

    /// <summary>A variable of a versioned collection, with a node of its own.</summary>
    public Cell<T> NewCell<T>(T initial) => new(this, new PartNode((SchemeNode)Node), "Value", initial);

    /// <summary>The same on the collection's own node, which plans name. A collection has one.</summary>
    public Cell<T> NewRoot<T>(T initial) => new(this, Node, Property, initial);

    private static Mode ModeOf(Use use) => use >= Use.Write ? Mode.X : Mode.S;

    private void LogInFlow<T>(Restorer part, T old, long place)
    {
        using var use = Ambient.Flow?.EnterToBlock() ?? default;
        use.Context?.Undo.Add(Node, part, old, place);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryEnterChecked(Use use)
    {
        if (!Ambient.TryEnterToAccess(out var claim))
        {
            return false;
        }

        var context = claim.Context;
        using (claim)
        {
            if (!QuickLocks.TryAccess(context, Node, ModeOf(use)) && !TryLock(context, use))
            {
                return false;
            }

            if (use != Use.Write && context.Takes(SlowPaths.Remembering) && !IsVersioned)
            {
                var isCount = (use & Use.Contents) == 0 && Counter is not null;
                context.Reads.Add(isCount ? new ValueObservation<int>(Node, Counter!) : new Observation(Node));
            }
        }

        if (IsVersioned && (Node.Is(NodeTraits.Fresh) || Node.Manager != context.Manager))
        {
            _ = LazyInitializer.EnsureInitialized(ref anchor, () => new(this, Node, "Exists", initial: true)).Value;
        }

        return true;
    }

    private bool TryLock(TransactionContext context, Use use)
    {
        context.ThrowIfAborting();
        if (use != Use.Write)
        {
            SetUp.NoteRead(context, Node);
        }

        if (use >= Use.Write)
        {
            context.BeforeWrite(Node);
        }

        if (!context.Made(Node))
        {
            if (IsVersioned)
            {
                return true;
            }

            TwoPhaseLocking.Of(context, Node);
            if (use < Use.Write && context.Isolation >= Isolation.ReadCommitted)
            {
                return false;
            }
        }

        context.Access(Node, ModeOf(use), Member);
        context.Log?.Accessed(Node, Property, isWrite: use >= Use.Write);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private TResult RunApart<TStore, TArgument, TResult>(
        Use use, TStore store, TArgument argument, Func<TStore, TArgument, TResult> operation)
    {
        if (!Ambient.TryEnterToAccess(out var claim))
        {
            return Atomically(use >= Use.Write, () =>
            {
                TryEnter(use);
                return operation(store, argument);
            });
        }

        // Even an uncommitted read takes a brief lock, as half an insertion is no state at all.
        var (context, planned) = (claim.Context, claim.Context.Briefs.Count);
        try
        {
            using (claim)
            {
                Binding.Use(context, Node);
                BriefLocks.Take(context, Node);
                context.Log?.Accessed(Node, Property, isWrite: false);
            }

            return operation(store, argument);
        }
        finally
        {
            using (Ambient.Enter(context))
            {
                context.Briefs.EndRead(context, Node, planned);
            }
        }
    }

    private sealed class PartNode : SchemeNode
    {
        public PartNode(SchemeNode whole)
            : base(whole.Scheme, NodeTraits.Resolved) => (Resource, Parent) = (this, whole);

        public override string Name => $"{Parent!.Name}[#{Order}]";
    }
}
