namespace LockPoint.Schemes;

/// <summary>Timestamp ordering over old versions, for a transaction that may write.</summary>
internal sealed class MultiversionEngine : StampedEngine
{
    protected override long Join()
    {
        using (Timeline.Enter())
        {
            Timeline.Viewers.Add(Viewer, Timeline.NextStamp());
            return Viewer.Stamp;
        }
    }

    protected override ItemVersion? Readable(Item item) => item.VersionAt(Stamp)?.Version;

    protected override string WhyUnreadable(Item item) => OldVersions.TooNew(item);

    protected override void Claim(PendingWrite write)
    {
        var item = write.Item;
        Writer? rival;
        using (item.Enter())
        {
            // A snapshot writer leaves no read stamp until it commits, so it must have the item to itself.
            rival = item.WriterBetween(Writer.Unstamped - 1, long.MaxValue);
            if (rival is null && Readable(item)?.ReadStamp <= Stamp)
            {
                item.Announce(write, Self);
                return;
            }
        }

        throw rival is not null ? Refuse($"A concurrent snapshot transaction wrote {item} first.", rival)
            : item.Node.CreatedAt > Stamp ? Refuse(WhyUnreadable(item))
            : Refuse($"A write of {item} came too late: a younger transaction read the version that it would follow.");
    }
}
