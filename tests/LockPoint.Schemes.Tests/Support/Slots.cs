namespace LockPoint.Schemes.Tests;

/// <summary>The same resource under each scheme.</summary>
public interface ISlot : IResource
{
    int Value { get; set; }

    /// <summary>Too wide to be stored in one step.</summary>
    (decimal, long, string?) Wide { get; set; }

    object? Link { get; set; }
}

[Resource(Scheme.Timestamp)]
public sealed partial class StampedSlot : ISlot
{
    [Guarded] public partial int Value { get; set; }

    [Guarded] public partial (decimal, long, string?) Wide { get; set; }

    [Guarded] public partial object? Link { get; set; }
}

[Resource(Scheme.Optimistic)]
public sealed partial class OptimisticSlot : ISlot
{
    [Guarded] public partial int Value { get; set; }

    [Guarded] public partial (decimal, long, string?) Wide { get; set; }

    [Guarded] public partial object? Link { get; set; }
}

[Resource(Scheme.Multiversion)]
public sealed partial class VersionedSlot : ISlot
{
    [Guarded] public partial int Value { get; set; }

    [Guarded] public partial (decimal, long, string?) Wide { get; set; }

    [Guarded] public partial object? Link { get; set; }
}

[Resource(Scheme.TwoVersion)]
public sealed partial class TwoVersionSlot(TwoVersionSlot? parent = null) : ISlot
{
    [Parent] public TwoVersionSlot? Above { get; } = parent;

    [Guarded] public partial int Value { get; set; }

    [Guarded] public partial (decimal, long, string?) Wide { get; set; }

    [Guarded] public partial object? Link { get; set; }
}

public static class Slots
{
    public static ISlot For(Protocol protocol, int value = 0) => protocol switch
    {
        TimestampOrdering => new StampedSlot { Value = value },
        Optimistic => new OptimisticSlot { Value = value },
        TwoVersionLocking => new TwoVersionSlot { Value = value },
        _ => new VersionedSlot { Value = value },
    };

    /// <summary>How many committed versions the resource holds, over all its properties.</summary>
    public static int Versions(this ISlot slot)
    {
        var count = 0;
        for (var item = ((Resources.SchemeNode)Resources.Nodes.Of(slot)).FirstItem(); item is not null; item = item.Next)
        {
            for (var version = item.Newest; version is not null; version = version.Older)
            {
                count++;
            }
        }

        return count;
    }

    /// <summary>Asserts that no transaction has left a lock, a pending write or an old version on the resource.</summary>
    public static void AssertAtRest(this ISlot slot)
    {
        var node = (Resources.SchemeNode)Resources.Nodes.Of(slot);
        Assert.Equal("free", node.Status);
        for (var item = node.FirstItem(); item is not null; item = item.Next)
        {
            Assert.Null(item.Pending);
            Assert.Null(item.Newest.Older);
        }
    }
}
