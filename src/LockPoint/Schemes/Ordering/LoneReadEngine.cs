namespace LockPoint.Schemes;

/// <summary>
/// One read outside any transaction. It fits into the order straight after the writer of the version that it sees, so it needs
/// no stamp, waits for no writer and disturbs none.
/// </summary>
internal sealed class LoneReadEngine : TimelineEngine
{
    protected override ItemVersion Choose(Item item)
    {
        // Or of two such reads the first could see a commit, and the second miss it.
        using (Timeline.Enter())
        {
            return item.Newest;
        }
    }
}
