namespace LockPoint.Tests;

/// <summary>A clock that moves only when told to.</summary>
public sealed class ManualClock : TimeProvider
{
    private readonly List<Alarm> alarms = [];
    private long now;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public int Pending => Due(long.MaxValue).Count;

    public override long GetTimestamp() => Volatile.Read(ref now);

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var alarm = new Alarm(this, GetTimestamp() + dueTime.Ticks, () => callback(state));
        lock (alarms)
        {
            alarms.AddRange(dueTime == Timeout.InfiniteTimeSpan ? [] : [alarm]);
        }

        return alarm;
    }

    /// <summary>Moves on, once that many timers are set.</summary>
    public void Advance(int seconds, int timers)
    {
        Gates.Until(() => Pending == timers);
        foreach (var alarm in Due(Interlocked.Add(ref now, seconds * TimeSpan.TicksPerSecond)))
        {
            alarm.Dispose();
            alarm.Ring();
        }
    }

    private List<Alarm> Due(long time)
    {
        lock (alarms)
        {
            return alarms.FindAll(alarm => alarm.At <= time);
        }
    }

    private sealed class Alarm(ManualClock clock, long at, Action ring) : ITimer
    {
        public long At => at;

        public void Ring() => ring();

        public bool Change(TimeSpan dueTime, TimeSpan period) => throw new NotSupportedException();

        public void Dispose()
        {
            lock (clock.alarms)
            {
                clock.alarms.Remove(this);
            }
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
