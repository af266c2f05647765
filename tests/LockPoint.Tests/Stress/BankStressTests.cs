using LockPoint.History;

namespace LockPoint.Tests;

public sealed class BankStressTests : Stage
{
    private readonly Account[] accounts;

    public BankStressTests()
    {
        Options.TimeProvider = TimeProvider.System;
        Options.LockTimeout = Gates.Limit;
        accounts = [.. Enumerable.Range(0, 8).Select(_ => new Account(Bank) { Balance = 1000 })];
    }

    /// <summary>Recording takes other paths than the fastest, so a shorter run is judged and the long one is not.</summary>
    [Theory, InlineData(1_000_000, false), InlineData(16_000, true)]
    public void OpposedTransfersKeepTheTotal(int transfers, bool judged)
    {
        Options.Recorder = judged ? Recorder : null;
        var teller = Teller;
        var expected = new long[accounts.Length];
        Gates.OnThreads(8, seed =>
        {
            var random = new Random(seed);
            for (var i = 0; i < transfers / 8; i++)
            {
                var (from, to, amount) = (random.Next(8), random.Next(8), random.Next(1, 200));
                if (teller.Transfer(accounts[from], accounts[to], amount))
                {
                    Interlocked.Add(ref expected[from], -amount);
                    Interlocked.Add(ref expected[to], amount);
                }

                if (i % 500 == 0)
                {
                    Assert.Equal(8000, teller.Audit(Bank, accounts));
                }
            }
        });
        Assert.Equal(expected.Select(change => 1000m + change), accounts.Select(account => account.Balance));
        AssertFree(accounts);
    }

    [Fact]
    public void ATransferAndInterestGiveOneOfTheTwoSerialResults()
    {
        var teller = Teller;
        using var together = new Barrier(2);
        var pairs = Enumerable.Range(0, 300).Select(_ => (A: new Account(Bank) { Balance = 1000 }, B: new Account(Bank) { Balance = 1000 })).ToList();
        Gates.OnThreads(2, role => pairs.ForEach(pair =>
        {
            together.SignalAndWait();
            if (role == 0) teller.Transfer(pair.A, pair.B, 100);
            else teller.AddInterest(pair.A, pair.B);
        }));
        Assert.All(pairs, pair => Assert.Contains((pair.A.Balance, pair.B.Balance), new (decimal, decimal)[] { (954, 1166), (960, 1160) }));
    }

    [Fact]
    public void InsertsAndRemovalsKeepALinkedListWhole()
    {
        var (teller, head, present) = (Teller, new Link(-1), new int[16]);
        Gates.OnThreads(4, seed =>
        {
            var random = new Random(seed);
            for (var i = 0; i < 1000; i++)
            {
                var key = random.Next(present.Length);
                Interlocked.Add(ref present[key], random.Next(2) == 0 ? (teller.Insert(head, key) ? 1 : 0) : (teller.Remove(head, key) ? -1 : 0));
            }
        });

        var keys = new List<int>();
        for (var node = head.Next; node is not null; node = node.Next)
        {
            keys.Add(node.Key);
        }

        Assert.Equal(present, Enumerable.Range(0, present.Length).Select(key => keys.Count(found => found == key)));
        Assert.Equal(keys.Order(), keys);
    }

    [Fact]
    public void MemoryStaysFlatUnderContentionAndFaults()
    {
        Options.Recorder = new HistoryRecorder(Stream.Null);
        using var lifelong = new CancellationTokenSource();
        var workload = new Workload(Manager, Protocol.TwoPhase, lifelong.Token);
        long After(int seed)
        {
            workload.Run(seed, transactions: 1200);
            GC.Collect();
            GC.WaitForPendingFinalizers();
            return GC.GetTotalMemory(forceFullCollection: true);
        }

        // A leak shows in every round; the pools grow in a few.
        var sizes = Enumerable.Range(0, 6).Select(After).ToList();
        Assert.InRange(sizes.Zip(sizes.Skip(1), (before, after) => after - before).Min(), long.MinValue, 1200 * 8);
    }
}
