namespace LockPoint.Schemes;

/// <summary>Timestamp ordering over one version of each item.</summary>
internal class TimestampEngine : StampedEngine
{
    protected sealed override ItemVersion? Readable(Item item) => HasYoungerWrite(item) ? null : item.Newest;

    protected sealed override string WhyUnreadable(Item item) => $"A read of {item} came too late: a younger transaction wrote it.";

    protected sealed override void Claim(PendingWrite write)
    {
        var item = write.Item;
        string late;
        using (item.Enter())
        {
            var isObsolete = HasYoungerWrite(item);
            if (item.Newest.ReadStamp <= Stamp && (!isObsolete || Context.Manager.Options.ThomasWriteRule))
            {
                // An obsolete write is announced like any other, as the younger may yet abort. The stamps decide which one stays.
                SkippedWrites += isObsolete ? 1 : 0;
                item.Announce(write, Self);
                return;
            }

            late = item.Newest.ReadStamp > Stamp ? "read" : "wrote";
        }

        throw Refuse($"A write of {item} came too late: a younger transaction {late} it.");
    }

    private bool HasYoungerWrite(Item item) => item.Newest.Stamp > Stamp || item.WriterBetween(Stamp, long.MaxValue) is not null;
}
