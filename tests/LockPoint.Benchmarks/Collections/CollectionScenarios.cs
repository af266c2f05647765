namespace LockPoint.Benchmarks.Collections;

/// <summary>The guarded collections beside .NET's own under one lock. An operation that adds also removes, in a second transaction.</summary>
internal static class CollectionScenarios
{
    private const int Size = 1000;

    public static IReadOnlyList<Scenario> All { get; } =
    [
        Of("list-index", s => (a, _) => s.ListGet(a), s => (a, _) => s.ListGet(a)),
        Of("list", s => (a, _) => { s.ListAdd(a); s.ListRemove(); }, s => (a, _) => { s.ListAdd(a); s.ListRemove(); }),
        Of("queue", s => (a, _) => { s.Enqueue(a); s.Dequeue(); }, s => (a, _) => { s.Enqueue(a); s.Dequeue(); }),
        Of("stack", s => (a, _) => { s.Push(a); s.Pop(); }, s => (a, _) => { s.Push(a); s.Pop(); }),
        Of("priority-queue", s => (a, _) => { s.HeapAdd(a); s.HeapTake(); }, s => (a, _) => { s.HeapAdd(a); s.HeapTake(); }),
        Of("linked-list", s => (a, _) => { s.AddLast(a); s.RemoveFirst(); }, s => (a, _) => { s.AddLast(a); s.RemoveFirst(); }),
        Of("set-contains", s => (a, _) => s.SetContains(a), s => (a, _) => s.SetContains(a)),
        Of("set-absent", s => (a, _) => s.SetContains(~a), s => (a, _) => s.SetContains(~a)),
        Of("set", s => (a, _) => { s.SetAdd(~a); s.SetRemove(~a); }, s => (a, _) => { s.SetAdd(~a); s.SetRemove(~a); }),
        new("lru", 1, Size, 200_000, ("LockPoint", _ => Cache(new GuardedCache(Size / 2))), ("one lock", _ => Cache(new PlainCache(Size / 2)))),
        Buffer(16),
        Buffer(1024),
    ];

    private static Scenario Of(string name, Func<GuardedHolder, Action<int, int>> guarded, Func<PlainHolder, Action<int, int>> plain)
    {
        Contender Subject(GuardedHolder s) => Filled(guarded(s), s.Counts, s.ListAdd, s.Enqueue, s.Push, s.HeapAdd, s.AddLast, a => s.SetAdd(a));
        Contender Peer(PlainHolder s) => Filled(plain(s), s.Counts, s.ListAdd, s.Enqueue, s.Push, s.HeapAdd, s.AddLast, a => s.SetAdd(a));
        return new(name, 1, Size, 200_000, ("LockPoint", _ => Subject(new())), ("one lock", _ => Peer(new())));
    }

    private static Delegated Filled(Action<int, int> operate, Func<int[]> counts, params Action<int>[] adders)
    {
        Array.ForEach(adders, Enumerable.Range(0, Size).ToList().ForEach);
        return new(operate, () => Array.TrueForAll(counts(), count => count == Size));
    }

    private static Delegated Cache(GuardedCache cache) => new((key, value) => cache.GetOrAdd(key, value), cache.IsFull);

    private static Delegated Cache(PlainCache cache) => new((key, value) => cache.GetOrAdd(key, value), cache.IsFull);

    private static Scenario Buffer(int capacity) => new(
        $"buffer-{capacity}",
        1,
        Size,
        100_000,
        ("LockPoint", _ => Producing(new GuardedBuffer(capacity), buffer => new(buffer.Put, buffer.Take))),
        ("Monitor.Wait", _ => Producing(new MonitorBuffer(capacity), buffer => new(buffer.Put, buffer.Take))),
        ("Channel", _ => Producing(new ChannelBuffer(capacity), buffer => new(buffer.Put, buffer.Take))));

    private static Producer Producing<T>(T buffer, Func<T, Producer> connect) => connect(buffer);
}
