using LockPoint.Locking;

namespace LockPoint.Postgres.Locks;

/// <summary>The advisory locks that a holder keeps on one resource's four keys.</summary>
[Flags]
internal enum Claims
{
    None = 0,

    /// <summary>The first key, shared: every mode but X.</summary>
    Present = 1,

    /// <summary>The first key, exclusive.</summary>
    Alone = 2,

    /// <summary>The readers' key, shared. It conflicts with another's <see cref="Writing"/>.</summary>
    Reading = 4,

    /// <summary>The writers' key, shared.</summary>
    Writing = 8,

    /// <summary>The updater's key, exclusive.</summary>
    Updating = 16,
}

/// <summary>One advisory lock. A probe is given up as soon as the rest of its set is held.</summary>
internal readonly record struct AdvisoryLock(long Key, bool IsExclusive, bool IsProbe = false);

/// <summary>
/// Builds six modes from shared and exclusive locks. Readers share one key and writers another; to join either group, one
/// must for a moment also have the other group's key exclusively, which shows that group to be empty. Part of the versioned mapping.
/// </summary>
internal static class ModeKeys
{
    private const int Readers = 1, Writers = 2, Updater = 3;

    public static Claims ClaimsOf(Mode mode) => mode switch
    {
        Mode.IS => Claims.Present,
        Mode.IX => Claims.Present | Claims.Writing,
        Mode.S => Claims.Present | Claims.Reading,
        Mode.U => Claims.Present | Claims.Reading | Claims.Updating,
        Mode.SIX => Claims.Present | Claims.Reading | Claims.Writing,
        Mode.X => Claims.Alone,
        _ => Claims.None,
    };

    /// <summary>The locks that stand for the claims.</summary>
    public static List<AdvisoryLock> LocksOf(long firstKey, Claims claims)
    {
        var locks = new List<AdvisoryLock>();
        Add(Claims.Present, 0, isExclusive: false);
        Add(Claims.Alone, 0, isExclusive: true);
        Add(Claims.Reading, Readers, isExclusive: false);
        Add(Claims.Writing, Writers, isExclusive: false);
        Add(Claims.Updating, Updater, isExclusive: true);
        return locks;

        void Add(Claims claim, int offset, bool isExclusive)
        {
            if ((claims & claim) != 0)
            {
                locks.Add(new(firstKey + offset, isExclusive));
            }
        }
    }

    /// <summary>The sets to take, one after another and each all at once, to gain the claims.</summary>
    public static IEnumerable<List<AdvisoryLock>> SetsFor(long firstKey, Claims claims)
    {
        // Updaters queue on their own key and keep it, so they are served in order and never stand in the way of an upgrade.
        if ((claims & Claims.Updating) != 0)
        {
            yield return LocksOf(firstKey, Claims.Updating);
        }

        // Probes come last, so a newcomer queues behind a waiter of the other group and does not compete for the key that it needs next.
        var set = LocksOf(firstKey, claims & ~Claims.Updating);
        if ((claims & Claims.Reading) != 0)
        {
            set.Add(new(firstKey + Writers, IsExclusive: true, IsProbe: true));
        }

        if ((claims & Claims.Writing) != 0)
        {
            set.Add(new(firstKey + Readers, IsExclusive: true, IsProbe: true));
        }

        if (set.Count > 0)
        {
            yield return set;
        }
    }
}
