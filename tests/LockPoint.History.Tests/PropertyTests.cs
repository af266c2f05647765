using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

public class PropertyTests
{
    [Theory]
    [InlineData(1, 3, 2, 8, 50, 4000)]
    [InlineData(2, 5, 3, 12, 75, 4000)]
    [InlineData(3, 5, 8, 16, 50, 2000)]
    [InlineData(4, 6, 2, 12, 70, 1000)]
    public void AgreesWithBruteForceOverAllSerialOrders(int seed, int transactions, int items, int length, int writePercent, int runs)
    {
        var random = new Random(seed);
        var outcomes = new HashSet<(bool, bool?)>();
        for (int run = 0; run < runs; run++)
        {
            var events = Generate(random, transactions, items, length, writePercent);
            var verdict = TransactionHistory.Parse(Spell(events)).Judge();
            outcomes.Add((verdict.IsConflictSerializable, verdict.IsViewSerializable));
            if (Record.Exception(() => Compare(verdict, new BruteForce(events))) is { } failure)
            {
                Assert.Fail($"{Spell(events)}\n{failure}");
            }
        }

        // Conflict serializable, view serializable only, and neither.
        Assert.Equal(3, outcomes.Count);
    }

    [Fact]
    public void TheViewSearchBacktracksCorrectly()
    {
        // Each item has a reader, its writer and a rival writer that must go before or after both: a real choice.
        var random = new Random(5);
        var outcomes = new HashSet<bool?>();
        for (int run = 0; run < 400; run++)
        {
            var events = new List<HistoryEvent>();
            for (int item = random.Next(3, 9); item > 0; item--)
            {
                long[] ids = [1, 2, 3, 4, 5];
                random.Shuffle(ids);
                events.AddRange([Write(ids[0], $"x{item}"), Write(ids[1], $"x{item}"), Read(ids[2], $"x{item}"), Write(6, $"x{item}")]);
            }

            var verdict = Judge([.. events]);
            outcomes.Add(verdict.IsViewSerializable);
            Compare(verdict, new BruteForce(events));
        }

        Assert.Equal(2, outcomes.Count);
    }

    [Fact]
    public void LegalTwoPhaseLockingIsAlwaysSerializable()
    {
        var random = new Random(6);
        int legal = 0, caught = 0;
        for (int run = 0; run < 3000; run++)
        {
            // Every access is locked just before it; some locks go at once, the rest at the end.
            var steps = Generate(random, 3, 3, 7, 50).Select(e => e.Resource is null ? $"{e}"
                : $"{(e.Kind == HistoryEventKind.Read ? "sl" : "xl")}{e.Transaction}({e.Resource}) {e}{(random.Next(3) == 0 ? $" u{e.Transaction}({e.Resource})" : "")}");
            string schedule = string.Join(' ', steps);
            var verdict = Judge(schedule);
            bool AllObey(ObeyedProtocols protocol) => verdict.LockViolations.Count == 0 && verdict.Transactions.All(t => (t.Obeyed ?? protocol).HasFlag(protocol));

            Assert.True(!AllObey(ObeyedProtocols.TwoPhase) || verdict.IsConflictSerializable, schedule);
            Assert.True(!AllObey(ObeyedProtocols.StrictTwoPhase) || verdict.IsStrict, schedule);
            legal += AllObey(ObeyedProtocols.TwoPhase) ? 1 : 0;
            caught += verdict.IsConflictSerializable ? 0 : 1;
        }

        Assert.True(legal > 100 && caught > 100, $"{legal} legal, {caught} not serializable");
    }

    private static void Compare(Verdict verdict, BruteForce truth)
    {
        var orders = BruteForce.Orders(truth.Survivors).ToList();
        var viewEquivalent = truth.ViewEquivalence();
        Assert.Equal(Names(orders.Find(truth.ConflictEquivalent)), Names(verdict.SerialOrder));
        Assert.Equal(orders.Any(viewEquivalent), verdict.IsViewSerializable);
        Assert.Equal((truth.Recoverable, truth.Cascadeless, truth.Strict), (verdict.IsRecoverable, verdict.IsCascadeless, verdict.IsStrict));
        Assert.Equal(truth.MustRollBack(), verdict.MustRollBack);
        Assert.Equal(truth.Edges.Order(), verdict.ConflictsAmong(truth.Survivors).Select(edge => (edge.From, edge.To)).Order());
        if (verdict.ViewSerialOrder is { } order)
        {
            Assert.Equal(truth.Survivors, order.Order());
            Assert.True(viewEquivalent([.. order]));
        }

        if (!verdict.IsConflictSerializable)
        {
            var cycle = verdict.Cycle;
            Assert.Equal(BruteForce.ShortestCycle(truth.Edges), cycle.Count);
            Assert.All(cycle, (edge, i) => Assert.True(truth.Conflicts(edge.Earlier, edge.Later) && edge.To == cycle[(i + 1) % cycle.Count].From));
        }
    }

    private static List<HistoryEvent> Generate(Random random, int transactions, int items, int length, int writePercent)
    {
        var running = Enumerable.Range(1, transactions).ToList();
        var events = new List<HistoryEvent>();
        while (events.Count < length && running.Count > 0)
        {
            int id = running[random.Next(running.Count)];
            string item = $"x{random.Next(items)}";
            if (random.Next(8) == 0)
            {
                events.Add(new HistoryEvent(random.Next(3) == 0 ? HistoryEventKind.Abort : HistoryEventKind.Commit, id));
                running.Remove(id);
            }
            else
            {
                events.Add(random.Next(100) < writePercent ? Write(id, item) : Read(id, item));
            }
        }

        return events;
    }
}
