using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>One transaction's record of one lock. It stays after an early release.</summary>
internal struct Hold
{
    public LockNode Node;

    /// <summary>The <c>Lock</c> calls that have had no <c>Unlock</c>. More than one may mean two names for the resource.</summary>
    public int Claims;

    /// <summary>What the protocol counts as held.</summary>
    public Mode Mode;

    /// <summary>
    /// What the lock table counts as held: more for a brief lock or a release that was put off, and nothing after an
    /// escalation.
    /// </summary>
    public Mode Granted;

    /// <summary>The mark left by releasing a write early.</summary>
    public Mode Retired;

    public HoldTraits Traits;

    public readonly bool Is(HoldTraits trait) => (Traits & trait) != 0;
}

[Flags]
internal enum HoldTraits : byte
{
    None = 0,

    /// <summary>The transaction constructed the resource.</summary>
    Fresh = 1,

    /// <summary>The lock may serve several names, so it may be stronger or last longer than one of them expects.</summary>
    Shared = 2,

    /// <summary>A plan took or strengthened the lock, which hand-written calls know nothing of.</summary>
    Planned = 4,

    /// <summary>The resource or a descendant was written. Worked out only for an early release.</summary>
    Written = 8,

    /// <summary>The lock stands in for those on its descendants.</summary>
    Escalated = 16,

    /// <summary>See <see cref="SetUp"/>.</summary>
    SettingUp = 32,
}
