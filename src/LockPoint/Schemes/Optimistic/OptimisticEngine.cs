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
        Stamp = Timeline.Present();
    }

    public override ValueTask PrepareAsync(bool isAsync) =>
        Writes.IsEmpty && FirstStaleRead() is { } stale ? throw Fail(stale) : base.PrepareAsync(isAsync);

    protected override Chosen Choose(Item item)
    {
        if (item.Pending is not null || item.Newest.Stamp is var stamp && stamp > Stamp)
        {
            throw Fail(item);
        }

        reads.Add(item);
        return new(item.Newest, stamp);
    }

    /// <summary>The writes are announced before the stamp is taken, so whoever begins at that stamp finds them all.</summary>
    protected override void Validate()
    {
        var contested = AnnounceWrites();
        if (contested is null)
        {
            Self.Stamp = Timeline.NextStamp();
            contested = FirstStaleRead();
        }

        if (contested is not null)
        {
            // Now, or others would fail on them while the exception is on its way.
            foreach (var write in Writes.All)
            {
                write.Item.Withdraw(write);
            }

            throw Fail(contested);
        }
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
            if ((item.Pending is { } write && write != Writes.Find(item)) || item.Newest.Stamp > Stamp)
            {
                return item;
            }
        }

        return null;
    }

    /// <summary>Stops at an item that another is still writing, and returns it.</summary>
    private Item? AnnounceWrites()
    {
        foreach (var write in Writes.All)
        {
            using (write.Item.Enter())
            {
                if (write.Item.Pending is not null)
                {
                    return write.Item;
                }

                write.Item.Announce(write, Self);
            }
        }

        return null;
    }

    private TransactionAbortedException Fail(Item item)
    {
        using (item.Enter())
        {
            var rival = item.Pending?.Writer!.Share();
            return Refuse($"Validation failed: an overlapping transaction that validated earlier wrote {item}.", rival);
        }
    }
}
