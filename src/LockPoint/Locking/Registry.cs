namespace LockPoint.Locking;

/// <summary>Maps an id in a node back to its owner, queue or log. Ids start at 1, and the lowest free one is reused first.</summary>
internal static class Registry<T>
    where T : class
{
    private static readonly object Gate = new();
    private static readonly PriorityQueue<int, int> FreeIds = new();
    private static T?[] items = new T?[16];
    private static int end = 1;

    /// <summary>One more than the highest id ever given out.</summary>
    public static int End => Volatile.Read(ref end);

    public static T? Find(int id) => Volatile.Read(ref items)[id];

    public static int Add(T item)
    {
        using (Latch.Enter(Gate))
        {
            var id = FreeIds.Count > 0 ? FreeIds.Dequeue() : end;
            if (id == items.Length)
            {
                var larger = new T?[id * 2];
                items.CopyTo(larger, 0);
                Volatile.Write(ref items, larger);
            }

            items[id] = item;
            Volatile.Write(ref end, Math.Max(end, id + 1));
            return id;
        }
    }

    /// <summary>No word may name the id any more.</summary>
    public static void Remove(int id)
    {
        using (Latch.Enter(Gate))
        {
            items[id] = null;
            FreeIds.Enqueue(id, id);
        }
    }
}
