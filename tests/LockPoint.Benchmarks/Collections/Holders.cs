namespace LockPoint.Benchmarks.Collections;

/// <summary>One of each collection, and a transaction for each of their common operations.</summary>
[Resource]
internal sealed partial class GuardedHolder
{
    private readonly GuardedList<int> list = [];
    private readonly GuardedQueue<int> queue = new();
    private readonly GuardedStack<int> stack = new();
    private readonly GuardedPriorityQueue<int, int> heap = new();
    private readonly GuardedLinkedList<int> linked = new();
    private readonly GuardedHashSet<int> set = [];

    private LockManager Manager { get; } = new();

    [Transaction] public void ListAdd(Transaction tx, int item) => list.Add(item);

    [Transaction] public void ListRemove(Transaction tx) => list.RemoveAt(list.Count - 1);

    [Transaction] public int ListGet(Transaction tx, int index) => list[index];

    [Transaction] public void Enqueue(Transaction tx, int item) => queue.Enqueue(item);

    [Transaction] public int Dequeue(Transaction tx) => queue.Dequeue();

    [Transaction] public void Push(Transaction tx, int item) => stack.Push(item);

    [Transaction] public int Pop(Transaction tx) => stack.Pop();

    [Transaction] public void HeapAdd(Transaction tx, int item) => heap.Enqueue(item, item);

    [Transaction] public int HeapTake(Transaction tx) => heap.Dequeue();

    [Transaction] public void AddLast(Transaction tx, int item) => linked.AddLast(item);

    [Transaction] public void RemoveFirst(Transaction tx) => linked.RemoveFirst();

    [Transaction] public bool SetAdd(Transaction tx, int item) => set.Add(item);

    [Transaction] public bool SetRemove(Transaction tx, int item) => set.Remove(item);

    [Transaction] public bool SetContains(Transaction tx, int item) => set.Contains(item);

    [Transaction] public int[] Counts(Transaction tx) => [list.Count, queue.Count, stack.Count, heap.Count, linked.Count, set.Count];
}

/// <summary>.NET's own collections under one lock.</summary>
internal sealed class PlainHolder
{
    private readonly object gate = new();
    private readonly List<int> list = [];
    private readonly Queue<int> queue = new();
    private readonly Stack<int> stack = new();
    private readonly PriorityQueue<int, int> heap = new();
    private readonly LinkedList<int> linked = new();
    private readonly HashSet<int> set = [];

    public void ListAdd(int item) { lock (gate) list.Add(item); }

    public void ListRemove() { lock (gate) list.RemoveAt(list.Count - 1); }

    public int ListGet(int index) { lock (gate) return list[index]; }

    public void Enqueue(int item) { lock (gate) queue.Enqueue(item); }

    public int Dequeue() { lock (gate) return queue.Dequeue(); }

    public void Push(int item) { lock (gate) stack.Push(item); }

    public int Pop() { lock (gate) return stack.Pop(); }

    public void HeapAdd(int item) { lock (gate) heap.Enqueue(item, item); }

    public int HeapTake() { lock (gate) return heap.Dequeue(); }

    public void AddLast(int item) { lock (gate) linked.AddLast(item); }

    public void RemoveFirst() { lock (gate) linked.RemoveFirst(); }

    public bool SetAdd(int item) { lock (gate) return set.Add(item); }

    public bool SetRemove(int item) { lock (gate) return set.Remove(item); }

    public bool SetContains(int item) { lock (gate) return set.Contains(item); }

    public int[] Counts() { lock (gate) return [list.Count, queue.Count, stack.Count, heap.Count, linked.Count, set.Count]; }
}
