namespace LockPoint.Schemes;

/// <summary>
/// Reclaims the versions that nobody can see. Whoever begins later sees the newest, so an old one stays only for a running attempt
/// whose stamp falls between it and the next. One such attempt remembers it, and looks again when it ends.
/// </summary>
internal static class OldVersions
{
    /// <summary>How many versions the end of a long reader prunes before it lets others have the latch.</summary>
    private const int Batch = 64;

    public static string TooNew(Item item) => $"{item.Node.Name} was constructed by a later transaction, and has no version old enough for this one.";

    /// <summary>Takes an attempt off the timeline, and drops what was kept for it alone.</summary>
    public static void Leave(Timeline timeline, Viewer viewer)
    {
        var batches = 0;
        do
        {
            using (timeline.Enter())
            {
                timeline.Viewers.Remove(viewer);
                for (var pruned = 0; pruned < Batch && viewer.Kept.TryPop(out var version); pruned++)
                {
                    KeepOrCut(timeline, version);
                }
            }

            batches++;
        }
        while (viewer.Kept.Count > 0);

        if (batches > Batch)
        {
            viewer.Kept.TrimExcess();
        }
    }

    /// <summary>The version is in its item's chain, and nobody remembers it. If it is cut out it keeps its link, for a reader who is passing through.</summary>
    private static void KeepOrCut(Timeline timeline, ItemVersion version)
    {
        var younger = version.Item.Newest;
        while (younger.Older != version)
        {
            younger = younger.Older!;
        }

        if (timeline.Viewers.YoungestIn(version.Stamp, younger.Stamp) is { } viewer)
        {
            viewer.Kept.Push(version);
        }
        else
        {
            younger.Older = version.Older;
        }
    }
}
