using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Schemes;

/// <summary>
/// Reads the state at the last commit before its start, and leaves no mark on it. It runs <see cref="Protocol.Snapshot"/>, where the
/// first writer of an item wins, and the transactions of <see cref="Protocol.MultiversionTimestamp"/> that are expected only to read.
/// </summary>
internal sealed class SnapshotEngine : TimelineEngine
{
    private SharedView? view;

    public override void Start()
    {
        base.Start();
        view = Timeline.PinPresent();
        Stamp = view.Stamp;
    }

    protected override Chosen Choose(Item item)
    {
        while (item.Pending is not null && Committing(item) is { } writer)
        {
            WaitFor(writer);
        }

        return item.VersionAt(Stamp) ?? throw Refuse(OldVersions.TooNew(item));
    }

    protected override Writer? Obstacle(SchemeNode node, Mode mode)
    {
        for (var item = node.FirstItem(); item is not null; item = item.Next)
        {
            if (item.Pending is not null && Committing(item) is { } writer)
            {
                return writer;
            }
        }

        return null;
    }

    protected override void Claim(PendingWrite write)
    {
        var item = write.Item;
        RefuseIfReadOnly(item);
        Writer? rival;
        using (item.Enter())
        {
            if ((rival = item.Pending?.Writer!.Share()) is null && item.Newest.Stamp <= Stamp)
            {
                item.Announce(write, Self);
                return;
            }
        }

        throw Lost(item, rival);
    }

    /// <summary>Only an attempt that ran alone can have ignored this one's claims.</summary>
    protected override void Validate()
    {
        RefuseIfReadOnly("to an enlisted database");

        // It reads no more, and its own commit should keep nothing for it.
        Unpin();
        foreach (var write in Writes.All)
        {
            if (write.Item.Newest.Stamp > Stamp)
            {
                throw Lost(write.Item, rival: null);
            }
        }
    }

    protected override long TakeCommitStamp()
    {
        // An older timestamp writer must not slip in between the version that was seen and the one that replaces it.
        var stamp = Timeline.NextStamp();
        foreach (var write in Writes.All)
        {
            using (write.Item.Enter())
            {
                write.Item.Newest.ReadStamp = stamp;
            }
        }

        return stamp;
    }

    protected override void EndAttempt()
    {
        Unpin();
        base.EndAttempt();
    }

    private void RefuseIfReadOnly(object written)
    {
        if (Context.Protocol != Protocol.Snapshot)
        {
            Context.Lose(TransactionTraits.ReadOnly);
            throw Refuse($"It began as read-only, but code that the generator could not see wrote {written}.");
        }
    }

    private void Unpin()
    {
        if (view?.Unpin() == true)
        {
            OldVersions.Leave(Timeline, view);
        }

        view = null;
    }

    /// <summary>A timestamp writer that validated inside the snapshot before it was taken. Any other will commit above the floor.</summary>
    private Writer? Committing(Item item)
    {
        using (item.Enter())
        {
            return item.WriterBetween(item.VersionAt(Stamp)?.Stamp ?? Stamp, Stamp, preparedOnly: true);
        }
    }

    private TransactionAbortedException Lost(Item item, Writer? rival) => Refuse($"A concurrent transaction wrote {item} first.", rival);
}
