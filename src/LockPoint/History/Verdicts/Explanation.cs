namespace LockPoint.History;

/// <summary>Puts a verdict into words. Events are numbered from 1.</summary>
internal sealed class Explanation(Verdict verdict, HistoryIndex history, Recovery recovery, LockReplay locks)
{
    private const int MostLines = 10;
    private const int MostNames = 20;

    private readonly List<string> _lines = [];

    public string Write()
    {
        int committed = verdict.Transactions.Count(t => t.Committed == true);
        int aborted = verdict.Transactions.Count(t => t.Committed == false);
        int unfinished = verdict.Transactions.Count - committed - aborted;
        _lines.Add($"Events: {history.Events.Count}. Transactions: {committed} committed, {aborted} aborted, {unfinished} unfinished.");
        if (!history.Versions.IsEmpty)
        {
            _lines.Add("A@5 is version 5 of A. Operations conflict in the order of their versions.");
        }

        _lines.Add("");
        Serializability();
        Recoverability();

        // One of each kind comes first, so that many dirty reads cannot push a lost update off the list.
        var firsts = verdict.Anomalies.DistinctBy(anomaly => anomaly.Kind).ToList();
        Section("Anomalies", [.. firsts, .. verdict.Anomalies.Except(firsts)], anomaly => $"{Name(anomaly.Kind)}: {Operations([.. anomaly.Events])}");
        if (locks.HasLocks)
        {
            Section("Lock violations", verdict.LockViolations, violation => violation.ToString());
            Section("Deadlocks", verdict.Deadlocks, Describe);
            if (locks.OpenWaits.ToList() is { Count: > 0 } waits)
            {
                Section("Still waiting", waits, wait => Waiting(wait, [.. locks.BlockersOf(wait)]));
            }

            if (verdict.Transactions.Where(t => t.Obeyed is not null).ToList() is { Count: > 0 } lockers)
            {
                _lines.Add("Protocols obeyed:");
                Details(lockers, Describe);
            }
        }

        return string.Join('\n', _lines);
    }

    private void Serializability()
    {
        if (verdict.SerialOrder is { } order)
        {
            _lines.Add($"Conflict serializable: yes{(order.Count > 0 ? $", as {Names(order)}" : "")}");
            _lines.Add("View serializable: yes");
            return;
        }

        _lines.Add($"Conflict serializable: no, {(verdict.IsCycleShortest ? "a shortest cycle" : "a cycle (there may be a shorter one)")} has {verdict.Cycle.Count} edges");
        Details(verdict.Cycle, edge => $"T{edge.From} -> T{edge.To}: {Operations(edge.Earlier, edge.Later)}");
        _lines.Add("View serializable: " + verdict.IsViewSerializable switch
        {
            true => $"yes, as {Names(verdict.ViewSerialOrder!)}",
            false => "no",
            null => "undecided, the search ran out of its budget",
        });
    }

    private void Recoverability()
    {
        Property("Recoverable", recovery.UnrecoverableRead, c => history.IsUndone(c.Earlier)
            ? $"T{c.To} commits, though it read a write that T{c.From} undoes"
            : $"T{c.To} reads from T{c.From} and commits while T{c.From} has not");
        Property("Cascadeless", recovery.DirtyReads.FirstOrDefault(), c => $"T{c.To} reads an uncommitted write of T{c.From}");
        Property("Strict", recovery.NonStrictAccess, c =>
            $"T{c.To} {(history.Events[c.Later].Kind == HistoryEventKind.Read ? "reads" : "overwrites")} an uncommitted write of T{c.From}");
        if (verdict.MustRollBack.Count > 0)
        {
            _lines.Add($"Must roll back: {Names(verdict.MustRollBack)}");
            Details(
                [.. recovery.DirtyReads.Where(read => history.Aborted(history.TransactionOf(read.Earlier))).Select(read => read.From).Distinct()],
                (long id) => $"with T{id}: {Names(verdict.MustRollBackWith(id))}");
        }
    }

    private void Property(string name, Conflict? breach, Func<Conflict, string> reason) =>
        _lines.Add(breach is null ? $"{name}: yes" : $"{name}: no, {reason(breach)}: {Operations(breach.Earlier, breach.Later)}");

    private void Section<T>(string title, IReadOnlyList<T> entries, Func<T, string> describe)
    {
        _lines.Add(entries.Count == 0 ? $"{title}: none" : $"{title}: {entries.Count}");
        Details(entries, describe);
    }

    private void Details<T>(IReadOnlyList<T> entries, Func<T, string> describe)
    {
        _lines.AddRange(entries.Take(MostLines).Select(entry => "  " + describe(entry)));
        if (entries.Count > MostLines)
        {
            _lines.Add($"  and {entries.Count - MostLines} more");
        }
    }

    private string Describe(Deadlock deadlock)
    {
        var waits = deadlock.Waits;
        var edges = waits.Take(MostNames).Select((wait, i) => Waiting(wait, [history.Events[waits[(i + 1) % waits.Count]].Transaction]));
        return $"at event {waits[0] + 1}: {string.Join("; ", edges)}{(waits.Count > MostNames ? $"; and {waits.Count - MostNames} more" : "")}";
    }

    private string Describe(TransactionSummary transaction) =>
        $"T{transaction.Id}{(transaction.Method is { } method ? $" ({Printable.Text(method)})" : "")}: {transaction.Obeyed}"
        + (transaction.Isolation is { } level ? $"; isolation {Printable.Text(level)}" : "")
        + (transaction.LockPoint is { } point ? $"; lock point {Operations(point)}" : "");

    private string Waiting(int wait, long[] holders)
    {
        var e = history.Events[wait];
        return $"T{e.Transaction} waits for {ModeRules.Abbreviate(e.Mode!.Value)} on {Printable.Text(e.Resource)}"
            + (holders.Length > 0 ? $", held by {Names(holders)}" : "");
    }

    private string Operations(params int[] positions) =>
        $"{string.Join(' ', positions.Select(p => history.Events[p]))} (event{(positions.Length > 1 ? "s" : "")} {string.Join(", ", positions.Select(p => p + 1))})";

    private static string Names(IReadOnlyList<long> ids) =>
        string.Join(", ", ids.Take(MostNames).Select(id => $"T{id}")) + (ids.Count > MostNames ? $" and {ids.Count - MostNames} more" : "");

    private static string Name(AnomalyKind kind) => kind switch
    {
        AnomalyKind.DirtyRead => "dirty read",
        AnomalyKind.LostUpdate => "lost update",
        AnomalyKind.NonRepeatableRead => "non-repeatable read",
        _ => "write skew",
    };
}
