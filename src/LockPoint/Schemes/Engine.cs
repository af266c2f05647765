using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Resources;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.Schemes;

/// <summary>
/// One transaction's work under a scheme that is neither two-phase nor tree locking. Every engine keeps its writes in a
/// workspace until the commit, so nobody reads a write that may yet be undone.
/// </summary>
internal abstract class Engine : ConcurrencyControl
{
    private bool hasAccessed;

    /// <summary>How many of the attempt's writes Thomas's rule has found obsolete.</summary>
    public int SkippedWrites { get; protected set; }

    public sealed override SlowPaths SlowPaths => SlowPaths.Protocol;

    /// <summary>Whether the attempt has used a resource that it did not construct.</summary>
    public sealed override bool HasAccessed => hasAccessed;

    protected Scheme Scheme { get; set; }

    protected Workspace Writes { get; } = new();

    /// <summary>The engine for a resource that the attempt did not construct. Binding it may move the transaction to another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Engine For(LockNode node)
    {
        if (node.Manager == Context.Manager || !Serves(node))
        {
            return this;
        }

        Binding.Use(Context, node);
        return (Engine)Context.Control;
    }

    public override void Start() => (hasAccessed, SkippedWrites) = (false, 0);

    public sealed override void RequestLock(LockNode node, Mode mode) => throw Violation.LockCallWithoutLocks(Context, node);

    public sealed override void RequestLocks(List<LockNode> nodes, Mode mode) => throw Violation.NoGlobalOrder(Context);

    public sealed override void RequestUpgrade(LockNode node, Mode mode) => throw Violation.LockCallWithoutLocks(Context, node);

    public sealed override void Release(LockNode node, Mode mode) => throw Violation.LockCallWithoutLocks(Context, node);

    /// <summary>An engine can keep no contract.</summary>
    public sealed override bool RequestAccess(LockNode node, Mode mode, string member) =>
        Context.Made(node) ? false : throw Violation.LockCallWithoutLocks(Context, node);

    public sealed override void RequestPlanned(LockNode node, Mode mode)
    {
        if (Serves(node) && !mode.IsIntention() && !Context.Made(node))
        {
            Plan((SchemeNode)node, mode);
        }
    }

    public bool Serves(LockNode node) => node is SchemeNode known && known.Scheme == Scheme;

    /// <summary>Requests what a coming access would wait for. The access may never happen, so this refuses nothing.</summary>
    public abstract void Plan(SchemeNode node, Mode mode);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Read<T>(LockNode node, Property<T> property, ref T field)
    {
        if (Context.Takes(SlowPaths.Committing))
        {
            return ReadAgain(node, property);
        }

        var item = Reach(node, isWrite: false).ItemOf(property, ref field);
        if (Writes.Find(item) is { } own)
        {
            return own.Value.Load<T>();
        }

        while (true)
        {
            var (version, stamp) = Choose(item);
            var value = Unsafe.As<ItemVersion<T>>(version).Value;
            WriteMark.KeepOrder();
            if (version.Stamp == stamp)
            {
                Context.Log?.Accessed(node, property.Name, isWrite: false, stamp);
                if (Context.Takes(SlowPaths.Remembering))
                {
                    Context.Reads.Add(new VersionObservation<T>(node, property, value));
                }

                return value;
            }
        }
    }

    public void Write<T>(LockNode node, Property<T> property, ref T field, T value)
    {
        var item = Reach(node, isWrite: true).ItemOf(property, ref field);
        if (Writes.Find(item) is not { } write)
        {
            Claim(write = Writes.Add(Context, item));
        }
        else if (Context.IsJoined)
        {
            // Only a savepoint can need the value that is replaced: an abort drops the whole write.
            Context.Undo.AddPrivate(node, write, write.Value.Load<T>());
        }

        write.Value.Store(value);
    }

    /// <summary>Waits until the attempt may use the resource, which its constructor's transaction has let go by then.</summary>
    protected abstract void Admit(SchemeNode node, bool isWrite);

    /// <summary>The committed version that a read gets.</summary>
    protected abstract Chosen Choose(Item item);

    /// <summary>Lets the attempt write an item for the first time, or ends the attempt.</summary>
    protected virtual void Claim(PendingWrite write)
    {
    }

    /// <summary>Holds off reads outside a transaction, and other commits to the same resources, until <see cref="EndInstall"/>.</summary>
    /// <param name="isAlone">Whether a lock or a latch keeps those commits out already.</param>
    protected void BeginInstall(bool isAlone)
    {
        var all = Writes.All;
        for (var marked = 0; marked < all.Length;)
        {
            if (!WriteMark.TryBeginStore(all[marked++].Item.Node, Context.Id, isAlone))
            {
                // It waits holding none, so the order does not matter.
                EndStores();
                Thread.Yield();
                marked = 0;
            }
        }
    }

    /// <summary>Shows such reads the commit: first what was constructed, which the other writes may lead to.</summary>
    protected void EndInstall()
    {
        ConditionWait.NoteWrites(Context);
        Context.Undo.Commit(holdsAll: true);
        EndStores();
    }

    /// <summary>Records and forgets the writes, which are installed and so have their stamps.</summary>
    protected void EndWrites()
    {
        if (Context.Log is { } log)
        {
            foreach (var write in Writes.All)
            {
                log.Accessed(write.Item.Node, write.Item.PropertyName, isWrite: true, write.Stamp);
            }
        }

        Writes.Clear();
    }

    /// <summary>After validation, others may have overwritten what the body read.</summary>
    private T ReadAgain<T>(LockNode node, Property<T> property) =>
        (node as SchemeNode)?.Find(property) is { } item && Writes.Find(item) is { } own
            ? own.Value.Load<T>()
            : Context.Reads.Again(node, property);

    private void EndStores()
    {
        foreach (var write in Writes.All)
        {
            WriteMark.EndStore(write.Item.Node, Context.Id);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SchemeNode Reach(LockNode node, bool isWrite)
    {
        if (node is not SchemeNode known || known.Scheme != Scheme)
        {
            throw Violation.WrongScheme(Context, node);
        }

        Admit(known, isWrite);
        hasAccessed = true;
        return known;
    }
}
