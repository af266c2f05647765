public class Meter
{
    private readonly SemaphoreSlim gate = new(1, 1);
    private long total;

    public async Task<long> AddAsync(int amount, CancellationToken cancellation)
    {
        await gate.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            return total += amount;
        }
        finally
        {
            gate.Release();
        }
    }

    public async Task FlushAsync(Func<long, Task> send)
    {
        long taken;
        await gate.WaitAsync();
        try
        {
            (taken, total) = (total, 0);
        }
        finally
        {
            gate.Release();
        }

        await send(taken);
    }
}

// Prints 2000 True
public static class Checks
{
    public static IEnumerable<object> Run()
    {
        var (meter, sent) = (new Meter(), 0L);
        Threads.Repeat(500, () =>
        {
            meter.AddAsync(1, default).Wait();
            meter.FlushAsync(taken => Task.FromResult(Interlocked.Add(ref sent, taken))).Wait();
        });
        return [sent, meter.AddAsync(1, new CancellationToken(canceled: true)).IsCanceled];
    }
}
