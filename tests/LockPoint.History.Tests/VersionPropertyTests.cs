using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

public class VersionPropertyTests
{
    [Theory]
    [InlineData(1, 3, 2, 3000)]
    [InlineData(2, 4, 3, 2000)]
    [InlineData(3, 5, 2, 1000)]
    public void AgreesWithBruteForceOverAllSerialOrders(int seed, int transactions, int items, int runs)
    {
        var random = new Random(seed);
        var outcomes = new HashSet<(bool, bool?)>();
        for (int run = 0; run < runs; run++)
        {
            var events = Generate(random, transactions, items);
            var verdict = Judge(Spell(events));
            outcomes.Add((verdict.IsConflictSerializable, verdict.IsViewSerializable));
            if (Record.Exception(() => Compare(verdict, events)) is { } failure)
            {
                Assert.Fail($"{Spell(events)}\n{failure}");
            }
        }

        // Conflict serializable, view serializable only, and neither.
        Assert.Equal(3, outcomes.Count);
    }

    private static void Compare(Verdict verdict, List<HistoryEvent> events)
    {
        long[] survivors = [.. events.Where(e => e.Kind == HistoryEventKind.Commit).Select(e => e.Transaction).Order()];
        var live = events.Where(e => e.Version is not null && survivors.Contains(e.Transaction)).ToList();
        var writes = live.Where(IsWrite).ToLookup(e => e.Resource);

        // Without the aborted, a read of their version stands for one of the version before it.
        long Seen(HistoryEvent e) => writes[e.Resource].Select(w => w.Version).Where(v => v <= e.Version).Max() ?? 0;
        long? Next(HistoryEvent e) => writes[e.Resource].Select(w => w.Version).Where(v => v > e.Version).Min();
        bool IsEdge(HistoryEvent a, HistoryEvent b) => a.Transaction != b.Transaction && a.Resource == b.Resource
            && (IsWrite(b) ? Next(a) == b.Version : IsWrite(a) && Seen(b) == a.Version);

        bool ComesLast(HistoryEvent e) => !IsWrite(e) && writes[e.Resource].Any(w => (w.Transaction, w.Version) == (e.Transaction, Seen(e)));

        // Runs the transactions one after another on plain variables. Each reads others' versions before it writes.
        bool Equivalent(long[] order, bool keepsVersionOrder)
        {
            var values = new Dictionary<string, long>();
            foreach (var e in order.SelectMany(id => live.Where(e => e.Transaction == id).OrderBy(e => (ComesLast(e), IsWrite(e)))))
            {
                long value = values.GetValueOrDefault(e.Resource!);
                if (IsWrite(e) ? keepsVersionOrder && value > e.Version : value != Seen(e))
                {
                    return false;
                }

                values[e.Resource!] = IsWrite(e) ? e.Version!.Value : value;
            }

            return writes.All(item => values[item.Key!] == item.Max(w => w.Version));
        }

        var orders = BruteForce.Orders(survivors).ToList();
        HashSet<(long From, long To)> edges = [.. from a in live from b in live where IsEdge(a, b) select (a.Transaction, b.Transaction)];
        var dirty = events.Where(r => r.Kind == HistoryEventKind.Read
            && events.Any(w => IsWrite(w) && (w.Resource, w.Version) == (r.Resource, r.Version) && !survivors.Contains(w.Transaction))).ToList();

        Assert.Equal(Names(orders.Find(order => Equivalent(order, true))), Names(verdict.SerialOrder));
        Assert.Equal(orders.Any(order => Equivalent(order, false)), verdict.IsViewSerializable);
        Assert.True(verdict.ViewSerialOrder is not { } view || Equivalent([.. view], false));
        Assert.Equal(edges.Order(), verdict.ConflictsAmong(survivors).Select(edge => (edge.From, edge.To)).Order());
        Assert.Equal((!dirty.Any(r => survivors.Contains(r.Transaction)), dirty.Count == 0), (verdict.IsRecoverable, verdict.IsCascadeless));
        if (!verdict.IsConflictSerializable)
        {
            var cycle = verdict.Cycle;
            Assert.Equal(BruteForce.ShortestCycle(edges), cycle.Count);
            Assert.All(cycle, (edge, i) => Assert.True(IsEdge(events[edge.Earlier], events[edge.Later]) && edge.To == cycle[(i + 1) % cycle.Count].From));
        }
    }

    private static bool IsWrite(HistoryEvent e) => e.Kind == HistoryEventKind.Write;

    /// <summary>Each item has a version order of its own, a read sees anyone else's version, and the events come in any order.</summary>
    private static List<HistoryEvent> Generate(Random random, int transactions, int items)
    {
        long[] ids = [.. Enumerable.Range(1, transactions).Select(id => (long)id)];
        var accesses = new List<HistoryEvent>();
        for (int item = 0; item < items; item++)
        {
            random.Shuffle(ids);
            var writes = ids.Where(_ => random.Next(2) == 0).Select((id, i) => Write(id, $"x{item}") with { Version = (i + 1) * 10 }).ToList();
            accesses.AddRange(writes);
            for (int reads = random.Next(3); reads > 0; reads--)
            {
                long reader = ids[random.Next(ids.Length)];
                long?[] visible = [0, .. writes.Where(w => w.Transaction != reader).Select(w => w.Version)];
                accesses.Add(Read(reader, $"x{item}") with { Version = visible[random.Next(visible.Length)] });
            }
        }

        var events = accesses.OrderBy(_ => random.Next()).ToList();
        foreach (long id in ids)
        {
            int earliest = events.FindLastIndex(e => e.Transaction == id) + 1;
            events.Insert(random.Next(earliest, events.Count + 1), new HistoryEvent(random.Next(8) == 0 ? HistoryEventKind.Abort : HistoryEventKind.Commit, id));
        }

        return events;
    }
}
