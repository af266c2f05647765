using System.Diagnostics.CodeAnalysis;

public class Lru<TKey, TValue> where TKey : notnull
{
    private readonly Lock gate = new();
    private readonly Dictionary<TKey, LinkedListNode<(TKey Key, TValue Value)>> index;
    private readonly LinkedList<(TKey Key, TValue Value)> recent = new();
    private readonly int capacity;

    public Lru(int capacity, IEqualityComparer<TKey> comparer)
    {
        this.capacity = capacity;
        index = new Dictionary<TKey, LinkedListNode<(TKey Key, TValue Value)>>(capacity, comparer);
    }

    public virtual int Count()
    {
        using (gate.EnterScope())
        {
            return index.Count;
        }
    }

    public bool TryGet(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        lock (gate)
        {
            if (index.TryGetValue(key, out var node))
            {
                recent.Remove(node);
                recent.AddFirst(node);
                value = node.Value.Value;
                return true;
            }
        }

        value = default;
        return false;
    }

    public void Put(TKey key, TValue value)
    {
        gate.Enter();
        try
        {
            if (index.TryGetValue(key, out var node))
            {
                node.Value = (key, value);
                return;
            }

            index[key] = recent.AddFirst((key, value));
            if (index.Count > capacity)
            {
                index.Remove(recent.Last!.Value.Key);
                recent.RemoveLast();
            }
        }
        finally
        {
            gate.Exit();
        }
    }

    public string Describe()
    {
        var text = "";
        lock (gate)
        {
            foreach (var (key, value) in recent) text += $"{key}{value}";
        }

        return text;
    }
}

// Prints True 1 False c3a4 2 2
public static class Checks
{
    public static IEnumerable<object> Run()
    {
        var cache = new Lru<string, int>(2, StringComparer.OrdinalIgnoreCase);
        cache.Put("a", 1);
        cache.Put("b", 2);
        yield return cache.TryGet("A", out var value);
        yield return value;
        cache.Put("c", 3);
        cache.Put("a", 4);
        yield return cache.TryGet("b", out _);
        yield return cache.Describe();
        Threads.Repeat(500, () => { cache.Put($"{Random.Shared.Next(5)}", 0); cache.TryGet($"{Random.Shared.Next(5)}", out _); });
        yield return cache.Count();
        yield return cache.Describe().Length / 2;
    }
}
