namespace LockPoint.Schemes;

/// <summary>
/// Reclaims the versions that nobody can see. Whoever begins later sees the newest, so an old one stays only for a running attempt
/// whose stamp falls between it and the next. One such attempt remembers it, and looks again when it ends.
/// </summary>
internal static class OldVersions
{
    /// <summary>How many items the end of a long reader prunes before it lets others have the latch.</summary>
    private const int Batch = 64;

    public static string TooNew(Item item) => $"{item.Node.Name} was constructed by a later transaction, and has no version old enough for this one.";

    /// <summary>The caller has the timeline's latch. A version that is cut out keeps its link, for a reader who is passing through it.</summary>
    public static void Prune(Timeline timeline, Item item)
    {
        var (younger, viewer) = (item.Newest, timeline.Viewers.Youngest);
        while (younger.Older is { } version)
        {
            if (!version.IsKept)
            {
                while (viewer is not null && viewer.Stamp >= younger.Stamp)
                {
                    viewer = viewer.Older;
                }

                if (viewer is null || viewer.Stamp < version.Stamp)
                {
                    younger.Older = version.Older;
                    continue;
                }

                version.IsKept = true;
                viewer.Kept.Push(version);
            }

            younger = version;
        }
    }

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
                    version.IsKept = false;
                    Prune(timeline, version.Item);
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
}
