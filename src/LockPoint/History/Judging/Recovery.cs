namespace LockPoint.History;

/// <summary>Who read from whom, and what that means when a writer aborts. Aborted transactions count here.</summary>
internal sealed class Recovery
{
    private readonly HistoryIndex _history;
    private readonly Digraph _readers;

    public Recovery(HistoryIndex history)
    {
        _history = history;
        var readsFrom = new List<(int, int)>();
        var readersOfUndone = new List<int>();
        for (int position = 0; position < history.Events.Count; position++)
        {
            int write = history.WriteBefore(position);
            int user = history.TransactionOf(position);
            if (write < 0 || history.TransactionOf(write) == user)
            {
                continue;
            }

            int writer = history.TransactionOf(write);

            // A version is visible before its commit is recorded, so only its writer's fate tells whether it was read too soon.
            int durableAt = history.IsUndone(write) ? HistoryIndex.Never : history.Events[position].Version is null ? history.CommitOf(writer) : -1;
            if (durableAt > position)
            {
                NonStrictAccess ??= history.Conflict(write, position);
            }

            if (history.Events[position].Kind != HistoryEventKind.Read)
            {
                continue;
            }

            readsFrom.Add((writer, user));
            if (durableAt > position)
            {
                DirtyReads.Add(history.Conflict(write, position));
            }

            if (durableAt > history.CommitOf(user))
            {
                UnrecoverableRead ??= history.Conflict(write, position);
            }

            if (history.IsUndone(write))
            {
                readersOfUndone.Add(user);
            }
        }

        _readers = new Digraph(history.Ids.Count, readsFrom);
        MustRollBack = Dependents(readersOfUndone);
    }

    public Conflict? UnrecoverableRead { get; }

    public Conflict? NonStrictAccess { get; }

    public List<Conflict> DirtyReads { get; } = [];

    public long[] MustRollBack { get; }

    public long[] Dependents(IEnumerable<int> transactions)
    {
        bool[] reached = _readers.Reach(transactions);
        return [.. _history.Ids.Where((_, transaction) => reached[transaction]).Order()];
    }
}
