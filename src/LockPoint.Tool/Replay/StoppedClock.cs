using LockPoint.Locking;

namespace LockPoint.Tool;

/// <summary>
/// A clock on which no time passes by itself. The runtime sets a timer just before it blocks a thread, holding no latch,
/// which makes that the place to stop the thread until its wait is over and its turn has come.
/// </summary>
/// <param name="park">Stops the calling thread. Returns true if the wait is to time out.</param>
internal sealed class StoppedClock(Func<Waiter, bool> park) : TimeProvider
{
    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        if (state is not Waiter waiter || park(waiter))
        {
            callback(state);
        }

        return new SpentTimer();
    }

    private sealed class SpentTimer : ITimer
    {
        public bool Change(TimeSpan dueTime, TimeSpan period) => false;

        public void Dispose()
        {
        }

        public ValueTask DisposeAsync() => default;
    }
}
