namespace LockPoint.Locking;

/// <summary>
/// Raises the pool's least number of threads by one, for as long as a pool thread blocks. The pool would add only a few a second by
/// itself, and the continuation that ends the wait may be queued behind hundreds of callers that will all block too.
/// </summary>
internal readonly struct SpareThread : IDisposable
{
    private static readonly object Gate = new();

    /// <summary>What was set here last, and how much of that is owed back. Another figure is the program's own, and stays.</summary>
    private static (int Least, int Spare) known;

    private readonly bool isTaken;

    private SpareThread(bool isTaken) => this.isTaken = isTaken;

    public static SpareThread Take() => new(Adjust(+1));

    public void Dispose() => _ = isTaken && Adjust(-1);

    private static bool Adjust(int step)
    {
        using (Latch.Enter(Gate))
        {
            ThreadPool.GetMinThreads(out var least, out var completions);
            var spare = (least == known.Least ? known.Spare : 0) + step;
            var isSet = spare >= 0 && ThreadPool.SetMinThreads(least + step, completions);
            known = isSet ? (least + step, spare) : (least, spare - step);
            return isSet;
        }
    }
}
