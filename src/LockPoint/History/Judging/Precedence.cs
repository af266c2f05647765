namespace LockPoint.History;

/// <summary>Builds precedence graphs.</summary>
internal static class Precedence
{
    /// <summary>
    /// A graph with the same paths as the precedence graph, which can have quadratically many edges. This one has
    /// at most two an access: from the write before it, and from a read to the write after it.
    /// </summary>
    public static Digraph Sparse(HistoryIndex history)
    {
        var edges = new List<(int, int)>();
        int[] writer = HistoryIndex.NoneYet(history.ItemCount);
        foreach (var access in history.Accesses)
        {
            Add(writer[access.Item], access.Transaction);
            if (access.IsWrite)
            {
                writer[access.Item] = access.Transaction;
            }
        }

        Array.Fill(writer, -1);
        for (int i = history.Accesses.Count - 1; i >= 0; i--)
        {
            var access = history.Accesses[i];
            if (access.IsWrite)
            {
                writer[access.Item] = access.Transaction;
            }
            else
            {
                Add(access.Transaction, writer[access.Item]);
            }
        }

        return new Digraph(history.Ids.Count, edges);

        void Add(int from, int to)
        {
            if (from >= 0 && to >= 0 && from != to)
            {
                edges.Add((from, to));
            }
        }
    }

    /// <summary>Every edge between the chosen transactions, each with the conflict that first gave rise to it.</summary>
    public static List<Conflict> Among(HistoryIndex history, HashSet<long> chosen)
    {
        var conflicts = new List<Conflict>();
        var known = new HashSet<(int, int)>();
        var firsts = new List<Access>?[history.ItemCount];
        foreach (var access in history.Accesses)
        {
            bool isChosen = chosen.Contains(history.Ids[access.Transaction]);
            bool repeat = isChosen && AddEdgesTo(access, firsts[access.Item] ??= []);

            // Among versions, no edge leads past the next one, whoever wrote it.
            if (access.IsWrite && history.Versions.IsVersioned(access.Item))
            {
                firsts[access.Item]?.Clear();
                repeat = false;
            }

            // Only a transaction's first read and first write of an item can start a new edge.
            if (isChosen && !repeat)
            {
                firsts[access.Item]!.Add(access);
            }
        }

        return conflicts;

        // True if the transaction has made such an access before.
        bool AddEdgesTo(Access access, List<Access> earlier)
        {
            bool repeat = false;
            foreach (var first in earlier)
            {
                if (first.Transaction == access.Transaction)
                {
                    repeat |= first.IsWrite == access.IsWrite;
                }
                else if ((first.IsWrite || access.IsWrite) && known.Add((first.Transaction, access.Transaction)))
                {
                    conflicts.Add(history.Conflict(first.Position, access.Position));
                }
            }

            return repeat;
        }
    }
}
