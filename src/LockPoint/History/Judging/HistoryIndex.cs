using System.Runtime.InteropServices;

namespace LockPoint.History;

/// <summary>A read or write that counts for serializability. Transactions and items are numbered densely from 0.</summary>
internal readonly record struct Access(int Position, int Transaction, int Item, bool IsWrite);

/// <summary>Checks that events form a possible history, and holds the facts that every analysis needs.</summary>
internal sealed class HistoryIndex
{
    public const int Never = int.MaxValue;

    private readonly Dictionary<long, int> _numbers = [];
    private readonly List<int> _ends = [];
    private readonly int[] _transactionOf;
    private readonly int[] _itemOf;
    private readonly int[] _undoneAt;
    private readonly int[] _writeBefore;

    public HistoryIndex(List<HistoryEvent> events, Func<int, string, Exception> error)
    {
        Events = events;
        _transactionOf = new int[events.Count];
        _itemOf = new int[events.Count];
        _undoneAt = new int[events.Count];
        _writeBefore = new int[events.Count];
        Number(error);
        Hierarchy = new Hierarchy(events, error);
        FindUndoneWrites(error);
        Versions = new VersionOrder(this, error);
        for (int position = 0; position < events.Count; position++)
        {
            if (_itemOf[position] >= 0)
            {
                Versions.Note(position, _itemOf[position]);
            }
        }

        Accesses = FindAccesses();
        Versions.Arrange(Accesses);
    }

    public List<HistoryEvent> Events { get; }

    /// <summary>The transactions' own numbers, in order of first appearance.</summary>
    public List<long> Ids { get; } = [];

    public int ItemCount { get; private set; }

    public Hierarchy Hierarchy { get; }

    public VersionOrder Versions { get; }

    /// <summary>
    /// The reads and writes that remain when aborted transactions and undone writes are taken out. Those of one item are in
    /// the order that counts for conflicts: that of its versions if it has any, else that of the events.
    /// </summary>
    public List<Access> Accesses { get; }

    public int TransactionOf(int position) => _transactionOf[position];

    public bool TryFind(long id, out int transaction) => _numbers.TryGetValue(id, out transaction);

    public int EndOf(int transaction) => _ends[transaction];

    public bool Aborted(int transaction) => EndOf(transaction) != Never && Events[EndOf(transaction)].Kind == HistoryEventKind.Abort;

    public int CommitOf(int transaction) => Aborted(transaction) ? Never : EndOf(transaction);

    public bool IsUndone(int write) => _undoneAt[write] != Never;

    /// <summary>
    /// The write that a read sees or a write replaces, or -1. It is the latest of the item not undone by then, except that
    /// a read of a version sees the write of that version, and a write of a version replaces nothing.
    /// </summary>
    public int WriteBefore(int position) => _writeBefore[position];

    public Conflict Conflict(int earlier, int later) => new(Events[earlier].Transaction, Events[later].Transaction, earlier, later);

    /// <summary>The ids of an order, less aborted transactions and nodes that are no transaction.</summary>
    public long[] SurvivorIds(IEnumerable<int> order) => [.. order.Where(t => t < Ids.Count && !Aborted(t)).Select(t => Ids[t])];

    public static int[] NoneYet(int count)
    {
        int[] slots = new int[count];
        Array.Fill(slots, -1);
        return slots;
    }

    private void Number(Func<int, string, Exception> error)
    {
        var items = new Dictionary<(string, string?), int>();
        var events = CollectionsMarshal.AsSpan(Events);
        for (int position = 0; position < events.Length; position++)
        {
            ref readonly var e = ref events[position];
            if (e.Defect() is { } defect)
            {
                throw error(position, defect);
            }

            if (_numbers.TryAdd(e.Transaction, Ids.Count))
            {
                Ids.Add(e.Transaction);
                _ends.Add(Never);
            }
            else if (e.Kind == HistoryEventKind.Begin)
            {
                throw error(position, $"T{e.Transaction} has already begun. Give each attempt a number of its own.");
            }

            int transaction = _transactionOf[position] = _numbers[e.Transaction];
            bool access = e.Kind is HistoryEventKind.Read or HistoryEventKind.Write;
            bool ends = e.Kind is HistoryEventKind.Commit or HistoryEventKind.Abort;
            if (_ends[transaction] != Never && (access || ends || e.Kind is HistoryEventKind.Savepoint or HistoryEventKind.RollbackToSavepoint))
            {
                string end = Aborted(transaction) ? "aborted" : "committed";
                throw error(position, $"{e} comes after T{e.Transaction} {end}. Give each attempt a number of its own.");
            }

            if (ends)
            {
                _ends[transaction] = position;
            }

            _itemOf[position] = !access ? -1 : items.TryAdd((e.Resource!, e.Property), items.Count) ? items.Count - 1 : items[(e.Resource!, e.Property)];
        }

        ItemCount = items.Count;
    }

    private void FindUndoneWrites(Func<int, string, Exception> error)
    {
        Array.Fill(_undoneAt, Never);
        var savepoints = new Dictionary<(int, int), int>();
        int[] latestWrite = NoneYet(Ids.Count);
        int[] previousOwnWrite = new int[Events.Count];
        for (int position = 0; position < Events.Count; position++)
        {
            var e = Events[position];
            int transaction = _transactionOf[position];
            int keepUpTo = position;
            switch (e.Kind)
            {
                case HistoryEventKind.Write:
                    previousOwnWrite[position] = latestWrite[transaction];
                    latestWrite[transaction] = position;
                    break;
                case HistoryEventKind.Savepoint:
                    savepoints[(transaction, e.Savepoint)] = position;
                    break;
                case HistoryEventKind.RollbackToSavepoint when !savepoints.TryGetValue((transaction, e.Savepoint), out keepUpTo):
                    throw error(position, $"T{e.Transaction} rolls back to savepoint {e.Savepoint}, which it never set.");
                case HistoryEventKind.Abort:
                    keepUpTo = -1;
                    break;
            }

            for (ref int write = ref latestWrite[transaction]; write > keepUpTo; write = previousOwnWrite[write])
            {
                _undoneAt[write] = position;
            }
        }
    }

    private List<Access> FindAccesses()
    {
        var accesses = new List<Access>(_itemOf.Count(item => item >= 0));
        int[] current = NoneYet(ItemCount);
        for (int position = 0; position < Events.Count; position++)
        {
            int item = _itemOf[position];
            _writeBefore[position] = -1;
            if (item < 0)
            {
                continue;
            }

            // An item's writes form a stack, and each undone write is popped once.
            while (current[item] >= 0 && _undoneAt[current[item]] < position)
            {
                current[item] = _writeBefore[current[item]];
            }

            int seen = current[item];
            int transaction = _transactionOf[position];
            bool isWrite = Events[position].Kind == HistoryEventKind.Write;
            if (Events[position].Version is { } version)
            {
                seen = isWrite ? -1 : Versions.WriteOf(item, version) ?? seen;
            }
            else if (isWrite)
            {
                current[item] = position;
            }

            _writeBefore[position] = seen;

            // A read of the transaction's own undone write saw nothing of any other transaction, so it goes with that write.
            bool undone = isWrite ? IsUndone(position) : seen >= 0 && _transactionOf[seen] == transaction && IsUndone(seen);
            if (!undone && !Aborted(transaction))
            {
                accesses.Add(new Access(position, transaction, item, isWrite));
            }
        }

        return accesses;
    }
}
