namespace LockPoint.Tests;

/// <summary>A resource of any scheme, to stand above collections.</summary>
public interface IOwner : IResource
{
    int Value { get; set; }

    GuardedQueue<int> Queue { get; }
}

[Resource]
public sealed partial class LockedOwner : IOwner
{
    [Guarded] public partial int Value { get; set; }

    public GuardedQueue<int> Queue { get; } = new();
}

[Resource(Scheme.Timestamp)]
public sealed partial class StampedOwner : IOwner
{
    [Guarded] public partial int Value { get; set; }

    public GuardedQueue<int> Queue { get; } = new();
}

[Resource(Scheme.Optimistic)]
public sealed partial class OptimisticOwner : IOwner
{
    [Guarded] public partial int Value { get; set; }

    public GuardedQueue<int> Queue { get; } = new();
}

[Resource(Scheme.Multiversion)]
public sealed partial class VersionedOwner : IOwner
{
    [Guarded] public partial int Value { get; set; }

    public GuardedQueue<int> Queue { get; } = new();
}

[Resource(Scheme.TwoVersion)]
public sealed partial class TwoVersionOwner : IOwner
{
    [Guarded] public partial int Value { get; set; }

    public GuardedQueue<int> Queue { get; } = new();
}

public static class Owners
{
    public static readonly Protocol[] Protocols =
    [
        Protocol.StrictTwoPhase, Protocol.TimestampOrdering, Protocol.Optimistic,
        Protocol.MultiversionTimestamp, Protocol.Snapshot, Protocol.TwoVersionLocking,
    ];

    public static TheoryData<Protocol> All => [.. Protocols];

    public static IOwner For(Protocol protocol) => protocol switch
    {
        Protocol.TimestampOrdering => new StampedOwner(),
        Protocol.Optimistic => new OptimisticOwner(),
        Protocol.MultiversionTimestamp or Protocol.Snapshot => new VersionedOwner(),
        Protocol.TwoVersionLocking => new TwoVersionOwner(),
        _ => new LockedOwner(),
    };
}
