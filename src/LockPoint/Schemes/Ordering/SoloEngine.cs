namespace LockPoint.Schemes;

/// <summary>
/// An attempt that cannot be refused, for a transaction that often has been. It holds the turnstile, so nobody else commits a write:
/// the newest versions stand still, and every pending write will come after it.
/// </summary>
internal sealed class SoloEngine : TimelineEngine
{
    /// <summary>It announces no write, so whoever begins meanwhile must wait for the whole commit.</summary>
    protected override bool CommitsUnderLatch => true;

    public override void Start()
    {
        base.Start();
        using (Timeline.Enter())
        {
            Timeline.RaiseFloor(Timeline.NextStamp());
        }
    }

    public override ValueTask PrepareAsync(bool isAsync) => default;

    protected override Chosen Choose(Item item) => new(item.Newest, item.Newest.Stamp);

    /// <summary>It left no read stamps, so everyone who is running must commit after it.</summary>
    protected override long TakeCommitStamp() => Timeline.RaiseFloor(Timeline.NextStamp());
}
