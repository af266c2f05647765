using LockPoint.History;

namespace LockPoint;

/// <summary>The settings of a <see cref="LockManager"/>, which copies them when it is constructed.</summary>
public sealed class LockManagerOptions
{
    /// <summary>How deadlocks are prevented or broken. The default is <see cref="DeadlockPolicy.Detect"/>.</summary>
    public DeadlockPolicy Deadlocks { get; set; }

    /// <summary>Which member of a cycle is retried. The default is <see cref="DeadlockVictim.Youngest"/>.</summary>
    public DeadlockVictim Victim { get; set; }

    /// <summary>
    /// The longest single wait, or <see cref="Timeout.InfiniteTimeSpan"/>. The default is 30 seconds.
    /// A longer wait throws <see cref="LockTimeoutException"/>, except under <see cref="DeadlockPolicy.Timeout"/>.
    /// </summary>
    public TimeSpan LockTimeout { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How often a transaction may run before <see cref="TransactionAbortedException"/> ends it. The default is 1,000.</summary>
    public int MaxAttempts { get; set; } = 1000;

    /// <summary>
    /// How many locks a transaction may hold on the children of one parent before they become one lock on it. The default is
    /// 5,000; <see cref="int.MaxValue"/> turns escalation off.
    /// </summary>
    public int EscalationThreshold { get; set; } = 5000;

    /// <summary>Where resources with <see cref="LockKeyAttribute"/> members are locked. The default is in this process.</summary>
    public LockServer? LockServer { get; set; }

    /// <summary>Under <see cref="Protocol.TimestampOrdering"/>, whether a write that is only obsolete is skipped instead of refused. The default is false.</summary>
    public bool ThomasWriteRule { get; set; }

    /// <summary>Under <see cref="Protocol.TimestampOrdering"/>, whether an access waits until no older one can conflict, and so is never refused. The default is false.</summary>
    public bool ConservativeTimestamps { get; set; }

    /// <summary>The clock of <see cref="LockTimeout"/> and of measured waits. The default is the system's.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    /// <summary>Where transactions' reads, writes, lock events, commits and aborts are recorded. The default is nowhere.</summary>
    public HistoryRecorder? Recorder { get; set; }

    internal LockManagerOptions ValidatedCopy()
    {
        var copy = (LockManagerOptions)MemberwiseClone();
        Require(Enum.IsDefined(copy.Deadlocks), nameof(Deadlocks), copy.Deadlocks, "a member of DeadlockPolicy");
        ArgumentNullException.ThrowIfNull(copy.TimeProvider, nameof(TimeProvider));
        Require(Enum.IsDefined(copy.Victim), nameof(Victim), copy.Victim, "a member of DeadlockVictim");
        Require(
            copy.Deadlocks != DeadlockPolicy.Timeout || copy.LockTimeout != Timeout.InfiniteTimeSpan,
            nameof(LockTimeout),
            copy.LockTimeout,
            "finite under DeadlockPolicy.Timeout, or no deadlock would ever end");
        Require(copy.EscalationThreshold >= 1, nameof(EscalationThreshold), copy.EscalationThreshold, "at least 1");
        Require(copy.MaxAttempts >= 1, nameof(MaxAttempts), copy.MaxAttempts, "at least 1");
        Require(
            copy.LockTimeout == Timeout.InfiniteTimeSpan || (copy.LockTimeout >= TimeSpan.Zero && copy.LockTimeout.TotalMilliseconds <= int.MaxValue),
            nameof(LockTimeout),
            copy.LockTimeout,
            "between zero and 24 days, or Timeout.InfiniteTimeSpan");
        return copy;
    }

    private static void Require(bool valid, string option, object value, string expected)
    {
        if (!valid)
        {
            throw new ArgumentOutOfRangeException(option, value, $"{option} must be {expected}.");
        }
    }
}
