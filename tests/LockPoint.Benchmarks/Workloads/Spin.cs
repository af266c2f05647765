using System.Diagnostics;

namespace LockPoint.Benchmarks;

/// <summary>Stands for the computing that a real transaction would do.</summary>
internal static class Spin
{
    public static void For(int microseconds)
    {
        if (microseconds == 0) return;
        var end = Stopwatch.GetTimestamp() + (Stopwatch.Frequency * microseconds / 1_000_000);
        while (Stopwatch.GetTimestamp() < end)
        {
            // The core stays busy, as it would with real work.
        }
    }
}
