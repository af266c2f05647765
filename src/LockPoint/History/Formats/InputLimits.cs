namespace LockPoint.History;

/// <summary>The largest input that is read. Histories built in memory have no limit.</summary>
internal static class InputLimits
{
    public const long Bytes = 1L << 30;
    public const int LineLength = 32_000_000;
    public const int Events = 10_000_000;

    /// <summary>Each request in a typed schedule is compared with the waits before it, so their number is bounded.</summary>
    public const int TypedWaiters = 1000;
}
