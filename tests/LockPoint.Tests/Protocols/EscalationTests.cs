namespace LockPoint.Tests;

public sealed class EscalationTests : Stage
{
    private readonly Cell[] rows;

    public EscalationTests()
    {
        Options.EscalationThreshold = 8;
        rows = [.. Enumerable.Range(0, 20).Select(_ => new Cell(A))];
    }

    [Theory]
    [InlineData(false, Shared)]
    [InlineData(true, Exclusive)]
    public void PastTheThresholdTheLocksBecomeOneOnTheParent(bool writes, LockMode mode)
    {
        var actor = Begin().Do(_ => Touch(..8, writes)).Do(tx => Assert.Equal(mode, tx.HeldMode(rows[0])));
        actor.Do(_ => Touch(8..9, writes)).Do(tx => Assert.Equal((mode, null), (tx.HeldMode(A), tx.HeldMode(rows[0]))));
        AssertFree(rows);
        Begin().Blocks(_ => rows[19].Value = 7);

        // It was no release, so more locks may follow, and everything is still undone.
        actor.Do(_ => B.Value = 1).Do(_ => Touch(..12, writes: true)).Throw();
        Assert.All(rows[..12], row => Assert.Equal(0, row.Value));
    }

    [Fact]
    public void TheDefaultThresholdIsFiveThousandKeys()
    {
        var table = new GuardedDictionary<int, int>();
        new LockManager().Run(tx =>
        {
            Enumerable.Range(0, 5000).ToList().ForEach(key => table[key] = key);
            Assert.Equal(IntentionExclusive, tx.HeldMode(table));
            table[-1] = 0;
            Assert.Equal(Exclusive, tx.HeldMode(table));
        });
        Assert.Equal(5001, table.Count);
    }

    [Fact]
    public void IfItWouldWaitTheTransactionCarriesOnAndTriesAgain()
    {
        var other = Begin().Do(_ => Touch(19.., writes: false));
        var actor = Begin().Do(_ => Touch(..12, writes: true)).Do(tx => Assert.Equal(IntentionExclusive, tx.HeldMode(A)));
        other.Commit();
        actor.Do(_ => Touch(12..15, writes: true)).Do(tx => Assert.Equal(Exclusive, tx.HeldMode(A)));
    }

    [Fact]
    public void HandWrittenCallsCannotTell() => Manager.Run(
        tx =>
        {
            tx.Lock(A, IntentionShared);
            Array.ForEach(rows[..18], row => tx.Lock(row, Shared));
            Touch(18.., writes: false);
            Assert.Equal(Shared, tx.HeldMode(A));
            tx.Upgrade(A, IntentionExclusive);
            tx.Upgrade(rows[0]);
            tx.Upgrade(rows[19]);
            rows[0].Value = rows[19].Value = 1;
            tx.Downgrade(rows[0]);
            Array.ForEach(rows, tx.Unlock);
            tx.Unlock(A);
            Assert.Null(tx.HeldMode(A));
            Assert.Equal("LP1001", Assert.Throws<ProtocolViolationException>(() => tx.Lock(B, Shared)).Rule);
        },
        Protocol.TwoPhase);

    [Fact]
    public void AWriteUnderAnEscalatedLockThatIsReleasedEarlyStaysRecoverable()
    {
        var writer = Begin(Protocol.TwoPhase).Do(_ => Touch(.., writes: true)).Do(tx => Array.ForEach([.. rows, A], tx.Unlock));
        var reader = Begin().Do(_ => Assert.Equal(1, rows[15].Value));
        var commit = reader.BlocksInCommit();
        writer.Throw();
        commit.Join();
        Assert.Equal((2, 0), (reader.Handle.Attempt, rows[15].Value));
    }

    [Fact]
    public void TheThresholdMustBePositive() =>
        Assert.Equal("EscalationThreshold", Assert.Throws<ArgumentOutOfRangeException>(() => new LockManager(new() { EscalationThreshold = 0 })).ParamName);

    private void Touch(Range range, bool writes) => Array.ForEach(rows[range], row => _ = writes ? row.Value = 1 : row.Value);
}
