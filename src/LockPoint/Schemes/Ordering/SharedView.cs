namespace LockPoint.Schemes;

/// <summary>
/// The state at one commit, which every snapshot that begins before the next commit shares. A snapshot pins it without the timeline's
/// latch, or a reader that lost its processor would stop every writer. It is listed only if it is still pinned at the next commit.
/// </summary>
internal sealed class SharedView : Viewer
{
    private const int Used = 1;
    private const int Closed = 2;
    private const int OnePin = 4;

    private int state;

    /// <summary>Whether any snapshot has been taken at this stamp.</summary>
    public bool WasUsed => (Volatile.Read(ref state) & Used) != 0;

    /// <summary>A full fence. The stamp may be read only afterwards.</summary>
    public bool TryPin()
    {
        int seen;
        while (((seen = Volatile.Read(ref state)) & Closed) == 0)
        {
            if (Interlocked.CompareExchange(ref state, (seen + OnePin) | Used, seen) == seen)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>True for the last to leave a listed view, who must take it off the timeline.</summary>
    public bool Unpin() => Interlocked.Add(ref state, -OnePin) == (Closed | Used);

    /// <summary>Lets nobody else pin it. True if somebody still does.</summary>
    public bool Close() => Interlocked.Or(ref state, Closed) >= OnePin;

    /// <summary>Moves a closed view that nobody pins on to a later commit.</summary>
    public void Reopen(long stamp)
    {
        Stamp = stamp;
        Volatile.Write(ref state, 0);
    }
}
