public class Pool
{
    private readonly Stack<int> free = new([1, 2]);

    public int Rent()
    {
        lock (free)
        {
            while (true)
            {
                if (free.TryPop(out var slot)) return slot;
                Monitor.Wait(free);
            }
        }
    }

    public void Return(int slot)
    {
        lock (free)
        {
            free.Push(slot);
            Monitor.Pulse(free);
        }
    }
}

// Prints 0 3
public static class Checks
{
    public static IEnumerable<object> Run()
    {
        var (pool, users, clashes) = (new Pool(), new int[3], 0);
        Threads.Repeat(500, () =>
        {
            var slot = pool.Rent();
            if (Interlocked.Increment(ref users[slot]) > 1) Interlocked.Increment(ref clashes);
            Interlocked.Decrement(ref users[slot]);
            pool.Return(slot);
        });
        return [clashes, pool.Rent() + pool.Rent()];
    }
}
