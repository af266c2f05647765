using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;
using LockPoint.Transactions.Protocols;

namespace LockPoint.Schemes;

/// <summary>
/// One transaction's work under a scheme that is neither two-phase nor tree locking. Every engine keeps its writes in a
/// workspace until the commit, so nobody reads a write that may yet be undone.
/// </summary>
internal abstract class Engine
{
    private Scheme scheme;

    /// <summary>What lock calls, contracts and plans mean here.</summary>
    public LockRules Rules { get; } = EngineRules.Instance;

    public EngineKind Kind { get; private set; }

    /// <summary>How many of the attempt's writes Thomas's rule has found obsolete.</summary>
    public int SkippedWrites { get; protected set; }

    protected TransactionContext Context { get; private set; } = null!;

    protected Workspace Writes { get; } = new();

    /// <summary>Whether the attempt has used a resource that it did not construct.</summary>
    public bool HasAccessed { get; private set; }

    public virtual void Open(TransactionContext context, EngineKind kind, Scheme served) => (Context, Kind, scheme) = (context, kind, served);

    /// <summary>An attempt begins. It must not wait.</summary>
    public virtual void Start() => (HasAccessed, SkippedWrites) = (false, 0);

    /// <summary>Waits and validates. After it returns, only an enlisted database can still refuse the commit.</summary>
    public abstract ValueTask PrepareAsync(bool isAsync);

    /// <summary>Makes the writes final. It must not throw. The attempt's locks go afterwards.</summary>
    public abstract void Commit();

    /// <summary>Ends an attempt whose undo log has been rolled back, while it still has its locks. It must not throw.</summary>
    public virtual void RollBack()
    {
    }

    /// <summary>Waits, holding nothing, for whatever must happen before the next attempt. An exception ends the transaction.</summary>
    public virtual ValueTask BeforeRetryAsync(Doom doom, bool isAsync) => default;

    /// <summary>The transaction is over, however it ended. It must not throw.</summary>
    public virtual void Close()
    {
        Context = null!;
        Engines.KeepForReuse(this);
    }

    public bool Serves(LockNode node) => node is SchemeNode known && known.Scheme == scheme;

    /// <summary>Requests what a coming access would wait for. The access may never happen, so this refuses nothing.</summary>
    public abstract void Plan(SchemeNode node, Mode mode);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Read<T>(LockNode node, Property<T> property, ref T field)
    {
        var item = Reach(node, isWrite: false).ItemOf(property, ref field);
        if (Writes.Find(item) is not { } version)
        {
            version = Choose(item);
            Context.Log?.Accessed(node, property.Name, isWrite: false, version.Stamp);
        }

        return Unsafe.As<ItemVersion<T>>(version).Value;
    }

    public void Write<T>(LockNode node, Property<T> property, ref T field, T value)
    {
        var item = Reach(node, isWrite: true).ItemOf(property, ref field);
        if (Writes.Find(item) is { } own)
        {
            Writes.Replace(Context, Unsafe.As<ItemVersion<T>>(own), value);
        }
        else
        {
            var version = new ItemVersion<T>(item, value);
            Claim(version);
            Writes.Add(Context, version);
        }
    }

    /// <summary>Waits until the attempt may use the resource, which its constructor's transaction has let go by then.</summary>
    protected abstract void Admit(SchemeNode node, bool isWrite);

    /// <summary>The committed version that a read gets.</summary>
    protected abstract ItemVersion Choose(Item item);

    /// <summary>Lets the attempt write an item for the first time, or throws having changed nothing.</summary>
    protected virtual void Claim(ItemVersion write)
    {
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SchemeNode Reach(LockNode node, bool isWrite)
    {
        if (node is not SchemeNode known || known.Scheme != scheme)
        {
            throw Violation.WrongScheme(Context, node);
        }

        Admit(known, isWrite);
        HasAccessed = true;
        return known;
    }
}
