using System.Data;

namespace LockPoint.Tool;

/// <summary>How the engine is set up for a replay.</summary>
internal sealed record ReplaySettings(Protocol Protocol, DeadlockPolicy Deadlocks, IsolationLevel Isolation, bool ThomasWriteRule, bool ConservativeTimestamps)
{
    public Scheme Scheme => Protocol switch
    {
        Protocol.Tree => Scheme.Tree,
        Protocol.TimestampOrdering => Scheme.Timestamp,
        Protocol.Optimistic => Scheme.Optimistic,
        Protocol.MultiversionTimestamp or Protocol.Snapshot => Scheme.Multiversion,
        Protocol.TwoVersionLocking => Scheme.TwoVersion,
        _ => Scheme.TwoPhase,
    };

    public bool TakesLockCalls => Scheme is Scheme.TwoPhase or Scheme.Tree;

    /// <summary>Whether a transaction's start decides its place in the serial order.</summary>
    public bool OrdersByStart => Protocol is Protocol.TimestampOrdering or Protocol.MultiversionTimestamp;

    public override string ToString() => string.Join(", ", new[]
    {
        $"Protocol {Protocol}",
        ThomasWriteRule ? "Thomas's write rule" : null,
        ConservativeTimestamps ? "conservative timestamps" : null,
        Isolation == IsolationLevel.Serializable ? null : $"isolation {Isolation}",
        $"deadlock policy {Deadlocks}",
    }.OfType<string>());
}
