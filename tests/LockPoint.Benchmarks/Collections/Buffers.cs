using System.Threading.Channels;

namespace LockPoint.Benchmarks.Collections;

/// <summary>Each operation puts an item into a bounded buffer, from which a thread of its own takes them.</summary>
internal sealed class Producer : Contender
{
    private readonly Action<int> put;
    private long sent;
    private long received;

    public Producer(Action<int> put, Func<int> take)
    {
        this.put = put;
        new Thread(() => Consume(take)) { IsBackground = true }.Start();
    }

    public override void Operate(int first, int second)
    {
        sent += first;
        put(first);
    }

    public override bool IsIntact() => SpinWait.SpinUntil(() => Volatile.Read(ref received) == sent, TimeSpan.FromSeconds(10));

    private void Consume(Func<int> take)
    {
        for (var sum = 0L; ; Volatile.Write(ref received, sum))
        {
            sum += take();
        }
    }
}

[Resource]
internal sealed partial class GuardedBuffer(int capacity)
{
    private readonly GuardedQueue<int> items = new();

    private LockManager Manager { get; } = new();

    [Transaction]
    public void Put(Transaction tx, int item)
    {
        tx.WaitUntil(items.Count < capacity);
        items.Enqueue(item);
    }

    [Transaction]
    public int Take(Transaction tx)
    {
        tx.WaitUntil(items.Count > 0);
        return items.Dequeue();
    }
}

internal sealed class MonitorBuffer(int capacity)
{
    private readonly Queue<int> items = new();

    public void Put(int item)
    {
        lock (items)
        {
            while (items.Count == capacity) Monitor.Wait(items);
            items.Enqueue(item);
            Monitor.PulseAll(items);
        }
    }

    public int Take()
    {
        lock (items)
        {
            while (items.Count == 0) Monitor.Wait(items);
            Monitor.PulseAll(items);
            return items.Dequeue();
        }
    }
}

/// <summary>It blocks where the channel would be awaited, as the other two do.</summary>
internal sealed class ChannelBuffer(int capacity)
{
    private readonly Channel<int> channel = Channel.CreateBounded<int>(capacity);

    public void Put(int item)
    {
        if (!channel.Writer.TryWrite(item)) channel.Writer.WriteAsync(item).AsTask().GetAwaiter().GetResult();
    }

    public int Take() => channel.Reader.TryRead(out var item) ? item : channel.Reader.ReadAsync().AsTask().GetAwaiter().GetResult();
}
