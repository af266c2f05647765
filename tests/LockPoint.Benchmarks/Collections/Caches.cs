namespace LockPoint.Benchmarks.Collections;

/// <summary>A cache that drops what was least recently used.</summary>
[Resource]
internal sealed partial class GuardedCache(int capacity)
{
    private readonly GuardedLinkedList<(int Key, int Value)> recent = new();
    [Child] private readonly GuardedDictionary<int, GuardedLinkedListNode<(int Key, int Value)>> index = [];

    private LockManager Manager { get; } = new();

    [Transaction]
    public int GetOrAdd(Transaction tx, int key, int value)
    {
        if (index.TryGetValue(key, out var node))
        {
            recent.Remove(node);
            recent.AddFirst(node);
            return node.Value.Value;
        }

        if (recent.Count == capacity)
        {
            index.Remove(recent.Last!.Value.Key);
            recent.RemoveLast();
        }

        index[key] = recent.AddFirst((key, value));
        return value;
    }

    [Transaction]
    public bool IsFull(Transaction tx) => index.Count == capacity && recent.Count == capacity;
}

/// <summary>The same cache under one lock.</summary>
internal sealed class PlainCache(int capacity)
{
    private readonly LinkedList<(int Key, int Value)> recent = new();
    private readonly Dictionary<int, LinkedListNode<(int Key, int Value)>> index = [];

    public int GetOrAdd(int key, int value)
    {
        lock (index)
        {
            if (index.TryGetValue(key, out var node))
            {
                recent.Remove(node);
                recent.AddFirst(node);
                return node.Value.Value;
            }

            if (recent.Count == capacity)
            {
                index.Remove(recent.Last!.Value.Key);
                recent.RemoveLast();
            }

            index[key] = recent.AddFirst((key, value));
            return value;
        }
    }

    public bool IsFull() => index.Count == capacity && recent.Count == capacity;
}
