namespace LockPoint.History;

/// <summary>Finds the named anomalies that imply a cycle of two transactions.</summary>
internal static class AnomalyFinder
{
    /// <summary>Lost updates and non-repeatable reads: another's write between a read and the reader's next use of the item.</summary>
    public static IEnumerable<Anomaly> StaleReads(HistoryIndex history)
    {
        var lastRead = new Dictionary<(int, int), int>();
        int[] lastWrite = HistoryIndex.NoneYet(history.ItemCount);
        var accesses = history.Accesses;
        for (int i = 0; i < accesses.Count; i++)
        {
            var (position, transaction, item, isWrite) = accesses[i];
            int write = lastWrite[item];
            if (lastRead.TryGetValue((transaction, item), out int read) && read < write && accesses[write].Transaction != transaction)
            {
                yield return new Anomaly(isWrite ? AnomalyKind.LostUpdate : AnomalyKind.NonRepeatableRead, [accesses[read].Position, accesses[write].Position, position]);
            }

            if (isWrite)
            {
                lastWrite[item] = i;
            }
            else
            {
                lastRead[(transaction, item)] = i;
            }
        }
    }

    /// <summary>Pairs that write no item in common, though each replaces a value that the other read.</summary>
    public static IEnumerable<Anomaly> WriteSkews(HistoryIndex history)
    {
        var written = history.Accesses.Where(a => a.IsWrite).Select(a => (a.Transaction, a.Item)).ToHashSet();
        var itemsOf = new Digraph(history.Ids.Count, [.. written]);
        var replaced = new Dictionary<(int Reader, int Writer), (int Read, int Write)>();
        int[] nextWrite = HistoryIndex.NoneYet(history.ItemCount);
        for (int i = history.Accesses.Count - 1; i >= 0; i--)
        {
            var (position, reader, item, isWrite) = history.Accesses[i];
            int write = nextWrite[item];
            if (isWrite)
            {
                nextWrite[item] = position;
            }
            else if (write >= 0 && history.TransactionOf(write) is var writer && writer != reader
                && replaced.TryAdd((reader, writer), (position, write))
                && replaced.TryGetValue((writer, reader), out var back) && !WriteInCommon(reader, writer))
            {
                yield return new Anomaly(AnomalyKind.WriteSkew, [.. new[] { position, write, back.Read, back.Write }.Order()]);
            }
        }

        bool WriteInCommon(int one, int other) => itemsOf[one].Length > itemsOf[other].Length
            ? WriteInCommon(other, one)
            : itemsOf[one].ToArray().Any(item => written.Contains((other, item)));
    }
}
