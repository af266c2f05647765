namespace LockPoint.Schemes;

/// <summary>A running attempt's place on the timeline.</summary>
internal class Viewer
{
    public long Stamp { get; set; }

    public Viewer? Older { get; set; }

    public Viewer? Younger { get; set; }

    public bool IsListed { get; set; }

    /// <summary>Old versions that were spared for its sake.</summary>
    public Stack<ItemVersion> Kept { get; } = new();

    /// <summary>Under conservative timestamps, what younger attempts wait for.</summary>
    public Writer? End { get; set; }

    /// <summary>Under conservative timestamps, whether it is not known to only read.</summary>
    public bool MayWrite { get; set; }
}

/// <summary>Running attempts in the order of their stamps. Guarded by the timeline's latch.</summary>
internal sealed class Viewers
{
    public Viewer? Youngest { get; private set; }

    public void Add(Viewer viewer, long stamp)
    {
        var (older, younger) = (Youngest, (Viewer?)null);
        while (older is not null && older.Stamp > stamp)
        {
            (older, younger) = (older.Older, older);
        }

        (viewer.Stamp, viewer.IsListed) = (stamp, true);
        Link(older, viewer);
        Link(viewer, younger);
    }

    /// <summary>One that can see a version whose stamp is the first, and whose successor's is the second.</summary>
    public Viewer? YoungestIn(long from, long before)
    {
        var viewer = Youngest;
        while (viewer is not null && viewer.Stamp >= before)
        {
            viewer = viewer.Older;
        }

        return viewer?.Stamp >= from ? viewer : null;
    }

    public void Remove(Viewer viewer)
    {
        if (viewer.IsListed)
        {
            Link(viewer.Older, viewer.Younger);
            (viewer.Older, viewer.Younger, viewer.End, viewer.IsListed) = (null, null, null, false);
        }
    }

    private void Link(Viewer? older, Viewer? younger)
    {
        older?.Younger = younger;
        if (younger is null)
        {
            Youngest = older;
        }
        else
        {
            younger.Older = older;
        }
    }
}
