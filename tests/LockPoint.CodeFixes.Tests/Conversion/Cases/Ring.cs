public class Ring<T>(int capacity)
{
    private readonly object gate = new();
    private readonly T[] slots = new T[capacity];
    private int head, count;
    private bool closed;

    public void Put(T item, CancellationToken cancellation = default)
    {
        lock (gate)
        {
            while (count >= slots.Length)
            {
                cancellation.ThrowIfCancellationRequested();
                Monitor.Wait(gate);
            }

            slots[(head + count++) % slots.Length] = item;
            if (count == 1)
            {
                Monitor.PulseAll(gate);
            }
        }
    }

    public void Drain(Action<T> consume)
    {
        while (true)
        {
            T item;
            lock (gate)
            {
                while (count == 0 && !closed) Monitor.Wait(gate);
                if (count == 0) break;
                item = slots[head];
                head = (head + 1) % slots.Length;
                count--;
                Monitor.PulseAll(gate);
            }

            consume(item);
        }
    }

    public void Close()
    {
        lock (gate) closed = true;
        lock (gate) Monitor.PulseAll(gate);
    }
}

// Prints 999000 OperationCanceledException
public static class Checks
{
    public static IEnumerable<object> Run()
    {
        var (ring, sum, producers) = (new Ring<int>(2), 0, 2);
        Threads.Run(4, i =>
        {
            if (i < 2)
            {
                ring.Drain(item => Interlocked.Add(ref sum, item));
                return;
            }

            for (var item = 0; item < 1000; item++) ring.Put(item);
            if (Interlocked.Decrement(ref producers) == 0) ring.Close();
        });
        yield return sum;
        ring.Put(1);
        ring.Put(2);
        yield return Threads.Error(() => ring.Put(3, new CancellationToken(canceled: true)));
    }
}
