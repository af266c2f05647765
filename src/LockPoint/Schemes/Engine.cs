using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;
using LockPoint.Transactions.Protocols;

namespace LockPoint.Schemes;

/// <summary>One transaction's work under a scheme that is neither two-phase nor tree locking.</summary>
internal abstract class Engine
{
    /// <summary>What lock calls, contracts and plans mean here.</summary>
    public abstract LockRules Rules { get; }

    /// <summary>An attempt begins. It must not wait.</summary>
    public abstract void Start();

    /// <summary>Waits and validates. After it returns, only an enlisted database can still refuse the commit.</summary>
    public abstract ValueTask PrepareAsync(bool isAsync);

    /// <summary>Makes the writes final. It must not throw. The attempt's locks go afterwards.</summary>
    public abstract void Commit();

    /// <summary>Ends an attempt whose undo log has been rolled back, while it still has its locks. It must not throw.</summary>
    public abstract void RollBack();

    /// <summary>Waits, holding nothing, for whatever must happen before the next attempt. An exception ends the transaction.</summary>
    public abstract ValueTask BeforeRetryAsync(Doom doom, bool isAsync);

    /// <summary>The transaction is over, however it ended. It must not throw.</summary>
    public abstract void Close();
}

/// <summary>Where the rest of the runtime enters the schemes.</summary>
internal static class Engines
{
    public static LockNode NewNode(Scheme scheme) => new(NodeTraits.Engine);

    public static Engine Open(TransactionContext context) => throw new NotImplementedException();

    /// <summary>Reads a property of a resource that this attempt did not construct. The node may be of any scheme.</summary>
    public static T Read<T>(TransactionContext context, LockNode node, GuardedProperty<T> property, ref T field) => throw new NotImplementedException();

    /// <inheritdoc cref="Read"/>
    public static void Write<T>(TransactionContext context, LockNode node, GuardedProperty<T> property, ref T field, T value) => throw new NotImplementedException();
}
