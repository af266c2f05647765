using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using LockPoint.Locking;

namespace LockPoint.Postgres.Locks;

/// <summary>
/// Where attempts that hold nothing on a server wait without a connection. Of those who are refused one lock, the first
/// waits on the server, and the others queue behind it here. As they hold nothing there, the server's detector misses no
/// deadlock.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "No semaphore's wait handle is ever asked for.")]
internal sealed class WaitingRoom
{
    /// <summary>
    /// So many may be making a first try. Without a limit, a crowd would open a connection each before any was refused.
    /// </summary>
    private const int Doors = 8;

    private readonly SemaphoreSlim doors = new(Doors);
    private readonly Dictionary<(long Key, Mode Mode), Line> lines = [];

    private Line Join((long, Mode) name)
    {
        using (Latch.Enter(lines))
        {
            var line = lines.GetValueOrDefault(name) ?? (lines[name] = new Line(name));
            line.Length++;
            return line;
        }
    }

    private void Leave(Line? line)
    {
        using (Latch.Enter(lines))
        {
            if (line is not null && --line.Length == 0)
            {
                lines.Remove(line.Name);
            }
        }
    }

    /// <summary>One batch's way through the room.</summary>
    internal sealed class Place(WaitingRoom room, TimeSpan limit) : IDisposable
    {
        private long since = Stopwatch.GetTimestamp();

        /// <summary>A door, or the head of a line. It keeps one for as long as it has a connection.</summary>
        private SemaphoreSlim? held;
        private Line? line;
        private int lineSet = -1;

        /// <summary>Whether it stands behind another, and must give its connection back until its turn.</summary>
        public bool IsQueued => line is not null && held != line.Head;

        public TimeSpan Remaining => BatchRequest.Remaining(limit, since);

        /// <summary>False if its time is up.</summary>
        public async ValueTask<bool> AwaitTurnAsync(bool isAsync, CancellationToken cancellation)
        {
            Hold(null);
            var turn = line?.Head ?? room.doors;
            var isTaken = turn.Wait(0, CancellationToken.None) || (isAsync
                ? await turn.WaitAsync(Remaining, cancellation).ConfigureAwait(false)
                : turn.Wait(Remaining, cancellation));
            Hold(isTaken ? turn : null);
            return isTaken;
        }

        /// <summary>
        /// A set has been refused. It queues again only for a later one, so that two busy locks cannot starve it.
        /// </summary>
        public bool MayWaitFor(int number, LockSet set)
        {
            if (number > lineSet)
            {
                room.Leave(line);
                (line, lineSet, since) = (room.Join((set.Locks[0].Key, set.Request.To)), number, Stopwatch.GetTimestamp());
                if (line.Head.Wait(0))
                {
                    Hold(line.Head);
                }
            }

            return !IsQueued;
        }

        public void Dispose()
        {
            Hold(null);
            room.Leave(line);
        }

        private void Hold(SemaphoreSlim? next)
        {
            held?.Release();
            held = next;
        }
    }

    private sealed record Line((long Key, Mode Mode) Name)
    {
        public SemaphoreSlim Head { get; } = new(1);

        public int Length { get; set; }
    }
}
