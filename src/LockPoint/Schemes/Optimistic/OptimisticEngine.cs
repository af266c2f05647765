namespace LockPoint.Schemes;

/// <summary>
/// Read, validate, write. A read that validation would reject ends the attempt at once, so the body sees only the state
/// at its start. A writer announces its writes when it validates, and is "still writing" until they are installed.
/// </summary>
internal sealed class OptimisticEngine : TimelineEngine
{
    private readonly ReadSet reads = new();

    public override void Start()
    {
        base.Start();
        Stamp = Timeline.LastCommit;
    }

    public override ValueTask PrepareAsync(bool isAsync) =>
        Writes.IsEmpty && FirstStaleRead() is { } stale ? throw Fail(stale) : base.PrepareAsync(isAsync);

    protected override ItemVersion Choose(Item item)
    {
        if (item.Pending is not null || item.Newest is var version && version.Stamp > Stamp)
        {
            throw Fail(item);
        }

        reads.Add(item);
        return version;
    }

    protected override void Validate()
    {
        var self = Self;
        Item? contested;
        using (Timeline.Enter())
        {
            if ((contested = FirstStaleRead() ?? FirstBusyWrite()) is null)
            {
                self.Stamp = Timeline.NextStamp();
                foreach (var write in Writes.All)
                {
                    using (write.Item.Enter())
                    {
                        write.Item.Announce(write, self);
                    }
                }

                return;
            }
        }

        throw Fail(contested);
    }

    protected override long TakeCommitStamp() => Writes.IsEmpty ? Timeline.NextStamp() : Self.Stamp;

    protected override void EndAttempt()
    {
        reads.Clear();
        base.EndAttempt();
    }

    private Item? FirstStaleRead()
    {
        foreach (var item in reads.All)
        {
            if (item.Pending is not null || item.Newest.Stamp > Stamp)
            {
                return item;
            }
        }

        return null;
    }

    private Item? FirstBusyWrite()
    {
        foreach (var write in Writes.All)
        {
            if (write.Item.Pending is not null)
            {
                return write.Item;
            }
        }

        return null;
    }

    private TransactionAbortedException Fail(Item item) =>
        Refuse($"Validation failed: an overlapping transaction that validated earlier wrote {item}.", item.Pending?.Writer);
}
