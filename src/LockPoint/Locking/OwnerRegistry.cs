namespace LockPoint.Locking;

/// <summary>Maps the id in a thin lock word back to its owner. The lowest free id is reused first.</summary>
internal static class OwnerRegistry
{
    private static readonly object Gate = new();
    private static readonly PriorityQueue<int, int> FreeIds = new();
    private static LockOwner?[] owners = new LockOwner?[16];
    private static int end = 1;

    /// <summary>One more than the highest id ever given out.</summary>
    public static int End => Volatile.Read(ref end);

    public static LockOwner? Find(int id) => Volatile.Read(ref owners)[id];

    public static int Add(LockOwner owner)
    {
        using (Latch.Enter(Gate))
        {
            var id = FreeIds.Count > 0 ? FreeIds.Dequeue() : end;
            if (id == owners.Length)
            {
                var larger = new LockOwner?[id * 2];
                owners.CopyTo(larger, 0);
                Volatile.Write(ref owners, larger);
            }

            owners[id] = owner;
            Volatile.Write(ref end, Math.Max(end, id + 1));
            return id;
        }
    }

    /// <summary>The owner must hold nothing, and is never used again.</summary>
    public static void Remove(LockOwner owner)
    {
        using (Latch.Enter(Gate))
        {
            owners[owner.Id] = null;
            FreeIds.Enqueue(owner.Id, owner.Id);
        }
    }
}
