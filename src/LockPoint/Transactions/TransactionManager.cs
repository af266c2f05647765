using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Transactions;

/// <summary>What one manager's transactions share. The protocols and the observer are for a subclass to supply.</summary>
internal abstract class TransactionManager(LockManagerOptions options)
{
    private KeyTable? keys;

    public LockManagerOptions Options { get; } = options;

    public WaitGraph Graph { get; } = new(options.Deadlocks, options.Victim);

    public Sleepers Sleepers { get; } = new();

    public KeyTable Keys => keys ?? CreateKeys();

    /// <summary>The protocol of the context's next attempt.</summary>
    public abstract ConcurrencyControl Choose(TransactionContext context);

    public abstract AttemptObserver? Observe(TransactionContext context);

    private KeyTable CreateKeys() => LazyInitializer.EnsureInitialized(ref keys, () => new(this, Options.LockServer is not null));
}
