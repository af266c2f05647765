using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Schemes;

internal enum EngineKind
{
    Timestamp,
    Conservative,
    Optimistic,
    Multiversion,
    Snapshot,
    TwoVersion,
    Solo,
}

/// <summary>Where the rest of the runtime enters the schemes.</summary>
internal static class Engines
{
    [ThreadStatic]
    private static Engine?[]? spares;

    public static Engine Open(TransactionContext context) => Open(context, context.Protocol switch
    {
        Protocol.TwoVersionLocking => EngineKind.TwoVersion,
        Protocol.TimestampOrdering => context.Manager.Options.ConservativeTimestamps ? EngineKind.Conservative : EngineKind.Timestamp,
        Protocol.Optimistic => EngineKind.Optimistic,
        Protocol.MultiversionTimestamp when !context.Has(TransactionTraits.ReadOnly) => EngineKind.Multiversion,
        _ => EngineKind.Snapshot,
    });

    public static Engine Open(TransactionContext context, EngineKind kind)
    {
        ref var spare = ref Spare(kind);
        var engine = spare ?? Create(kind);
        spare = null;
        engine.Open(context, kind, SchemeOf(context.Protocol));
        return engine;
    }

    /// <summary>Nothing else refers to the engine any more.</summary>
    public static void KeepForReuse(Engine engine) => Spare(engine.Kind) = engine;

    /// <summary>Reads a property of a resource that this attempt did not construct. The node may be of any scheme.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Read<T>(TransactionContext context, LockNode node, Property<T> property, ref T field) =>
        EngineFor(context, node).Read(node, property, ref field);

    /// <inheritdoc cref="Read"/>
    public static void Write<T>(TransactionContext context, LockNode node, Property<T> property, ref T field, T value) =>
        EngineFor(context, node).Write(node, property, ref field, value);

    /// <summary>Binding the node may move the transaction to its manager, and so to another engine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Engine EngineFor(TransactionContext context, LockNode node)
    {
        if (node.Manager != context.Manager && context.Engine!.Serves(node))
        {
            Binding.Use(context, node);
        }

        return context.Engine!;
    }

    private static ref Engine? Spare(EngineKind kind) => ref (spares ??= new Engine?[(int)EngineKind.Solo + 1])[(int)kind];

    private static Engine Create(EngineKind kind) => kind switch
    {
        EngineKind.Timestamp => new TimestampEngine(),
        EngineKind.Conservative => new ConservativeEngine(),
        EngineKind.Optimistic => new OptimisticEngine(),
        EngineKind.Multiversion => new MultiversionEngine(),
        EngineKind.Snapshot => new SnapshotEngine(),
        EngineKind.TwoVersion => new TwoVersionEngine(),
        _ => new SoloEngine(),
    };

    private static Scheme SchemeOf(Protocol protocol) => protocol switch
    {
        Protocol.TimestampOrdering => Scheme.Timestamp,
        Protocol.Optimistic => Scheme.Optimistic,
        Protocol.TwoVersionLocking => Scheme.TwoVersion,
        _ => Scheme.Multiversion,
    };
}
