using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Schemes;

/// <summary>
/// What timestamp ordering is with one version or many: an attempt takes its stamp as it begins, marks what it reads, and announces what it
/// writes. A read waits for an older write to commit or abort. Only the younger ever waits, so there is no deadlock.
/// </summary>
internal abstract class StampedEngine : TimelineEngine
{
    private readonly ReadSet reads = new();

    /// <summary>Whether the outermost body is async and awaits a plan, and so was promised that no thread blocks.</summary>
    private bool awaitsPlan;

    protected sealed override long WriteStamp => Stamp;

    /// <summary>Whether an attempt can commit after a younger one that it conflicts with.</summary>
    protected virtual bool CanBeOvertaken => true;

    public sealed override void Start()
    {
        base.Start();
        awaitsPlan = false;
        Stamp = Join();
    }

    public sealed override void Plan(SchemeNode node, Mode mode)
    {
        awaitsPlan |= Context.Has(TransactionTraits.Async) && !Context.IsJoined;
        base.Plan(node, mode);
    }

    /// <summary>Takes the attempt's stamp.</summary>
    protected virtual long Join()
    {
        var stamp = Timeline.NextStamp();
        Timeline.Pass();
        return stamp;
    }

    /// <summary>The version that a read gets unless an older write is pending, or null to refuse it. The caller has the item's latch.</summary>
    protected abstract ItemVersion? Readable(Item item);

    protected abstract string WhyUnreadable(Item item);

    protected sealed override Chosen Choose(Item item)
    {
        while (true)
        {
            Writer? older;
            using (item.Enter())
            {
                if (Readable(item) is not { } version)
                {
                    break;
                }

                if ((older = item.WriterBetween(version.Stamp, Stamp)) is null)
                {
                    version.ReadStamp = Math.Max(version.ReadStamp, Stamp);
                    reads.Add(item);
                    return new(version, version.Stamp);
                }
            }

            // An attempt that has only read is never refused for another's sake, even at the price of a thread.
            if (awaitsPlan && !Writes.IsEmpty)
            {
                throw Refuse($"An older transaction wrote {item} after this one's plan, and a read cannot await its end.", older);
            }

            WaitFor(older);
        }

        // Outside the latch, as the user's exception filters run before any finally block.
        throw Refuse(WhyUnreadable(item));
    }

    protected override Writer? Obstacle(SchemeNode node, Mode mode)
    {
        for (var item = node.FirstItem(); item is not null; item = item.Next)
        {
            using (item.Enter())
            {
                if (item.VersionAt(Stamp) is { } version && item.WriterBetween(version.Stamp, Stamp) is { } older)
                {
                    return older;
                }
            }
        }

        return null;
    }

    protected sealed override void Validate()
    {
        // A database has no past to commit into, and memory must agree with it.
        var mustMove = Context.Participants.HaveWrites && CanBeOvertaken;
        if (!mustMove && Stamp > Timeline.Floor)
        {
            // Whoever raises the floor now either sees this mark, or is seen by the second look.
            Self.IsPrepared = true;
            Interlocked.MemoryBarrier();
            if (Stamp > Timeline.Floor)
            {
                return;
            }
        }

        Item? overtaken;
        using (Timeline.Enter())
        {
            if (mustMove)
            {
                Timeline.RaiseFloor(Timeline.NextStamp());
            }

            overtaken = MoveToThePresent();
            Self.IsPrepared = overtaken is null;
        }

        if (overtaken is not null)
        {
            throw Refuse($"A younger transaction wrote {overtaken}, which this one read, and it is too late to commit before it.");
        }
    }

    protected sealed override long TakeCommitStamp() => Stamp;

    protected override void EndAttempt()
    {
        reads.Clear();
        base.EndAttempt();
    }

    /// <summary>Takes a new stamp, as if the attempt had begun just now. Returns a read that would then have differed, if there is one.</summary>
    private Item? MoveToThePresent()
    {
        var present = Timeline.NextStamp();
        foreach (var item in reads.All)
        {
            using (item.Enter())
            {
                // A write that is pending below the floor, and not prepared, must move too, and so comes later.
                if (item.Newest.Stamp > Stamp || (item.WriterBetween(Stamp, present, preparedOnly: true) ?? item.WriterBetween(Timeline.Floor, present)) is not null)
                {
                    return item;
                }

                item.Newest.ReadStamp = present;
            }
        }

        Self.Stamp = Stamp = present;
        return null;
    }
}
