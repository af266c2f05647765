using System.Diagnostics;

namespace LockPoint.Tests;

/// <summary>A read outside a transaction gives the last committed value. A wait here would hang the test's own thread.</summary>
public sealed class OutsideReadTests : Stage
{
    [Theory, InlineData(true), InlineData(false)]
    public void AWriteShowsOnlyOnceItIsCommitted(bool commits)
    {
        var writer = Begin().Do(_ => (Alice.Balance, Alice.Owner, Alice.Balance) = (1, "new", 2));
        Assert.Equal((1000m, null, default), (Alice.Balance, Alice.Owner, Alice.Wide));
        End(writer, commits);
        Assert.Equal(commits ? (2m, "new") : (1000m, null), (Alice.Balance, Alice.Owner));
    }

    [Fact]
    public void SoDoesOneUnderAnAncestorsLock()
    {
        var writer = Begin().Lock(Bank, Exclusive).Do(_ => Alice.Balance = 0);
        Assert.Equal(1000, Alice.Balance);
        writer.Commit();
        Assert.Equal(0, Alice.Balance);
    }

    [Fact]
    public void AJoinedCallThatIsUndoneUncoversNothing()
    {
        var writer = Begin().Do(_ =>
        {
            A.Value = 1;
            Assert.Throws<PlannedFailureException>(() => Manager.Run(_ => { A.Value = 2; throw new PlannedFailureException(); }));
        });
        Assert.Equal(0, A.Value);
        writer.Commit();
        Assert.Equal(1, A.Value);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void WritesThatAreReleasedEarlyShowInTheOrderOfTheirCommits(bool secondCommits)
    {
        var first = Begin(Protocol.TwoPhase).Do(tx => { A.Value = 1; tx.Unlock(A); });
        var second = Begin(Protocol.TwoPhase).Do(tx => { A.Value += 1; tx.Unlock(A); });
        Assert.Equal(0, A.Value);
        first.Commit();
        Assert.Equal(1, A.Value);
        End(second, secondCommits);
        Assert.Equal(secondCommits ? 2 : 1, A.Value);
    }

    [Fact]
    public void ADependentsRollbackLeavesItsWritersValueHidden()
    {
        var first = Begin(Protocol.TwoPhase).Do(tx => { A.Value = 1; tx.Unlock(A); });
        Begin(Protocol.TwoPhase).Do(_ =>
            Assert.Throws<PlannedFailureException>(() => Manager.Run(_ => { A.Value = 2; throw new PlannedFailureException(); })));
        Assert.Equal(0, A.Value);
        first.Commit();
    }

    [Theory, InlineData(true, true), InlineData(true, false), InlineData(false, true), InlineData(false, false)]
    public void KeysAreReadAsTheyWereCommitted(bool sorted, bool commits)
    {
        GuardedDictionaryBase<string, int> table = sorted
            ? new GuardedSortedDictionary<string, int>()
            : new GuardedDictionary<string, int>();
        (table["changed"], table["removed"], table["again"]) = (1, 2, 3);
        string Seen() => string.Join(' ', "changed removed again added".Split(' ').Select(key => table.GetValueOrDefault(key, -1)));
        var writer = Begin().Do(_ =>
        {
            table.Remove("removed");
            table.Remove("again");
            (table["changed"], table["again"], table["added"]) = (10, 30, 40);
        });

        Assert.Equal("1 2 3 -1", Seen());
        End(writer, commits);
        Assert.Equal(commits ? "10 -1 30 40" : "1 2 3 -1", Seen());
    }

    [Fact]
    public void WhatAFactoryWroteShowsAtOnceAndWhatTheBodyWroteDoesNot()
    {
        var lazy = new Lazy<Account>(() => new Account(Bank) { Balance = 5, Owner = "set up" });
        var writer = Begin().Do(tx => _ = lazy.Value);
        Assert.Equal((5m, "set up"), (lazy.Value.Balance, lazy.Value.Owner));
        writer.Do(_ => lazy.Value.Balance++);
        Assert.Equal(5, lazy.Value.Balance);
        writer.Commit();
        Assert.Equal(6, lazy.Value.Balance);
    }

    [Fact]
    public void ADictionaryThatNoManagerHasIsClearedAtOnce()
    {
        const int Size = 50_000;
        var table = new GuardedDictionary<int, int>();
        Enumerable.Range(0, Size).ToList().ForEach(key => table[key] = key);
        var clearing = Gates.OnThread(table.Clear);
        while (table.ContainsKey(0) && !clearing.IsCompleted)
        {
            // Looks as often as it can, to come upon the middle of the clearing.
        }

        Assert.False(table.ContainsKey(Size - 1));
        clearing.Join();
    }

    [Fact]
    public void ItMakesNoSpan()
    {
        Manager.Run(_ => A.Value = 1);
        var spans = 0;
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "LockPoint",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStarted = _ => spans++,
        };
        ActivitySource.AddActivityListener(listener);

        Assert.Equal((1, 0), (A.Value, spans));
        A.Value = 2;
        Assert.Equal(1, spans);
    }

    /// <summary>Writers commit even, growing numbers. They pass through odd ones, and abort with negative ones.</summary>
    [Theory, InlineData(Protocol.StrictTwoPhase), InlineData(Protocol.TwoPhase)]
    public void UnderLoadNoValueIsTornUncommittedOrOlderThanAnEarlierOne(Protocol protocol)
    {
        var (manager, bank, running) = (new LockManager(), new Bank(), 2);
        var (alice, bob) = (new Account(bank), new Account(bank));
        void Write(Transaction tx, bool fails)
        {
            tx.LockAll([alice, bob], Exclusive);
            var next = alice.Wide.Item1 + 2;
            bob.Wide = alice.Wide = (next - 1, next - 1, "between");
            alice.Wide = bob.Wide = fails ? (-2, -2, "aborted") : (next, next, null);
            if (protocol == Protocol.TwoPhase)
            {
                tx.Unlock(alice);
                tx.Unlock(bob);
            }

            _ = fails ? throw new PlannedFailureException() : 0;
        }

        Gates.OnThreads(3, thread =>
        {
            for (var i = 0; thread > 0 && i < 30_000; i++)
            {
                var error = Record.Exception(() => manager.Run(tx => Write(tx, fails: i % 64 == 0), protocol));
                Assert.True(error is null or PlannedFailureException, error?.ToString());
            }

            _ = thread > 0 ? Interlocked.Decrement(ref running) : 0;
            for (var (last, turn) = (0L, 0); thread == 0 && Volatile.Read(ref running) > 0; turn++)
            {
                var seen = (turn % 2 == 0 ? alice : bob).Wide;
                Assert.True(seen.Item1 == seen.Item2 && seen.Item3 is null && seen.Item1 >= last, $"Saw {seen} after {last}.");
                last = seen.Item1;
            }
        });
    }

    private static void End(Actor writer, bool commits)
    {
        if (commits)
        {
            writer.Commit();
        }
        else
        {
            writer.Throw();
            writer.Ended.Fails<PlannedFailureException>();
        }
    }
}
