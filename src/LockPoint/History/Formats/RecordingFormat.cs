namespace LockPoint.History;

/// <summary>The names that the reader and the writer of recordings share.</summary>
internal static class RecordingFormat
{
    public const string Name = "lockpoint-history";
    public const int Version = 1;

    /// <summary>In the order of <see cref="HistoryEventKind"/>.</summary>
    public static readonly string[] Kinds =
        ["begin", "read", "write", "wait", "give-up", "grant", "upgrade", "downgrade", "release", "savepoint", "rollback-to", "commit", "abort", "link"];
}
