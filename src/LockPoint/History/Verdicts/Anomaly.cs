namespace LockPoint.History;

/// <summary>The anomalies that the judge knows by name.</summary>
public enum AnomalyKind
{
    /// <summary>A transaction reads a write that is not committed.</summary>
    DirtyRead,

    /// <summary>A transaction reads an item, another writes it, and the first overwrites that without reading it again.</summary>
    LostUpdate,

    /// <summary>A transaction reads an item twice, and another writes it in between.</summary>
    NonRepeatableRead,

    /// <summary>Two transactions write no item in common, but each replaces a value that the other read.</summary>
    WriteSkew,
}

/// <summary>One occurrence of a named anomaly.</summary>
public sealed class Anomaly
{
    internal Anomaly(AnomalyKind kind, int[] events) => (Kind, Events) = (kind, events);

    /// <summary>Which anomaly it is.</summary>
    public AnomalyKind Kind { get; }

    /// <summary>The indexes of the reads and writes that make it up, in the order of its pattern. For a write skew they ascend.</summary>
    public IReadOnlyList<int> Events { get; }
}
