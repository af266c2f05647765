using LockPoint.CompilerServices;
using LockPoint.Observing;
using LockPoint.Protocols;
using LockPoint.Schemes;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>The inside of a <see cref="LockManager"/>, and the one place that knows every protocol.</summary>
internal sealed class ProtocolChoice(LockManagerOptions options) : TransactionManager(options)
{
    private readonly Timeline?[] timelines = new Timeline?[(int)Scheme.Multiversion + 1];

    public override ConcurrencyControl Choose(TransactionContext context) => context.Protocol switch
    {
        Protocol.StrictTwoPhase => context.Own<StrictTwoPhaseLocking>(),
        Protocol.RigorousTwoPhase => context.Own<RigorousTwoPhaseLocking>(),
        Protocol.TwoPhase => context.Own<TwoPhaseLocking>(),
        Protocol.ConservativeTwoPhase => context.Own<ConservativeTwoPhaseLocking>(),
        Protocol.Tree => context.Own<TreeLocking>(),
        Protocol.TimestampOrdering when Options.ConservativeTimestamps => On<ConservativeEngine>(context, Scheme.Timestamp),
        Protocol.TimestampOrdering => On<TimestampEngine>(context, Scheme.Timestamp),
        Protocol.Optimistic => On<OptimisticEngine>(context, Scheme.Optimistic),
        Protocol.MultiversionTimestamp when !context.Has(TransactionTraits.ReadOnly) =>
            On<MultiversionEngine>(context, Scheme.Multiversion),
        Protocol.TwoVersionLocking => context.Own<TwoVersionEngine>(),
        _ => On<SnapshotEngine>(context, Scheme.Multiversion),
    };

    public override AttemptObserver? Observe(TransactionContext context) =>
        Options.Recorder is { } recorder ? new AttemptLog(recorder, context) : null;

    private TimelineEngine On<T>(TransactionContext context, Scheme scheme)
        where T : TimelineEngine, new()
    {
        ref var timeline = ref timelines[(int)scheme];
        return context.Own<T>().On(
            Volatile.Read(ref timeline) ?? Interlocked.CompareExchange(ref timeline, new Timeline(scheme, this), null) ?? timeline!);
    }
}
