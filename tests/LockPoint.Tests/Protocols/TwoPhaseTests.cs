namespace LockPoint.Tests;

public sealed partial class TwoPhaseTests : Stage
{
    /// <summary>A script is steps such as <c>+X.a</c>: lock (+), upgrade (^), downgrade (v), unlock (-), read (r), write (w). The bank is p.</summary>
    [Theory]
    [InlineData(Protocol.TwoPhase, "+S.a -.a +S.b", "LP1001")]
    [InlineData(Protocol.TwoPhase, "+S.a +X.b vS.b ^X.a", "LP1001")]
    [InlineData(Protocol.TwoPhase, "w.a -.a r.a", "LP1001")]
    [InlineData(Protocol.StrictTwoPhase, "+S.a w.b -.a +S.a", "LP1001")]
    [InlineData(Protocol.StrictTwoPhase, "w.a -.a", "LP1002")]
    [InlineData(Protocol.StrictTwoPhase, "+X.a vS.a", "LP1002")]
    [InlineData(Protocol.StrictTwoPhase, "+IX.a -.a", "LP1002")]
    [InlineData(Protocol.StrictTwoPhase, "+SIX.a vS.a", "LP1002")]
    [InlineData(Protocol.RigorousTwoPhase, "+S.a -.a", "LP1003")]
    [InlineData(Protocol.ConservativeTwoPhase, "+U.a vS.a", "LP1003")]
    [InlineData(Protocol.ConservativeTwoPhase, "+X.a w.a +S.b", "LP1004")]
    [InlineData(Protocol.TwoPhase, "w.b -.a", "LP1005")]
    [InlineData(Protocol.TwoPhase, "^X.a", "LP1005")]
    [InlineData(Protocol.TwoPhase, "+S.a -.a vIS.a", "LP1005")]
    [InlineData(Protocol.TwoPhase, "+X.a ^S.a", "LP1006")]
    [InlineData(Protocol.TwoPhase, "+S.a vX.a", "LP1006")]
    [InlineData(Protocol.TwoPhase, "+S.c", "LP3001")]
    [InlineData(Protocol.TwoPhase, "+IS.p +U.c", "LP3002")]
    [InlineData(Protocol.TwoPhase, "+IS.p +S.c ^X.c", "LP3002")]
    [InlineData(Protocol.TwoPhase, "+IS.p +S.c -.p", "LP3003")]
    [InlineData(Protocol.TwoPhase, "+IX.p +X.c vIS.p", "LP3003")]
    [InlineData(Protocol.Tree, "+X.a", "LP0004")]
    public void ABrokenRuleNamesItselfAndLeavesNothingWritten(Protocol protocol, string script, string rule)
    {
        var steps = script.Split(' ');
        var actor = Begin(protocol).Do(tx => Array.ForEach(steps[..^1], step => Play(tx, step)));
        actor.Ask(tx => Play(tx, steps[^1]));
        var error = actor.Ended.Fails<ProtocolViolationException>();
        Assert.Equal(rule, error.Rule);
        Assert.Contains(NameOf(Target(steps[^1])), error.Message);
        Assert.Equal((0, 0), (A.Value, B.Value));
    }

    [Theory]
    [InlineData(Protocol.StrictTwoPhase, "+SIX.a vIX.a", IntentionExclusive)]
    [InlineData(Protocol.StrictTwoPhase, "+U.a r.a -.a", null)]
    [InlineData(Protocol.RigorousTwoPhase, "+S.a ^S.a vS.a", Shared)]
    [InlineData(Protocol.TwoPhase, "+U.a ^X.a w.a vS.a r.a", Shared)]
    [InlineData(Protocol.TwoPhase, "+S.a +S.b -.b +S.a r.a", Shared)]
    [InlineData(Protocol.TwoPhase, "+IX.p +X.c +X.a vS.c vIS.p -.c -.p", Exclusive)]
    [InlineData(Protocol.TwoPhase, "+X.a +X.a -.a w.a", Exclusive)]
    [InlineData(Protocol.TwoPhase, "+X.a +X.a -.a -.a", null)]
    [InlineData(Protocol.ConservativeTwoPhase, "+X.a +S.b r.b w.a", Exclusive)]
    public void ALegalScriptEndsWithTheExpectedLock(Protocol protocol, string script, LockMode? onA) => Assert.Equal(onA, Manager.Run(
        tx =>
        {
            Array.ForEach(script.Split(' '), step => Play(tx, step));
            return tx.HeldMode(A);
        },
        protocol));

    [Fact]
    public void AnAccessTakesIntentionLocksUnlessAnAncestorCoversIt()
    {
        var table = new Cell(A);
        var (read, written) = (new Cell(table), new Cell(table));
        Manager.Run(tx =>
        {
            tx.Lock(A, Shared);
            written.Value = read.Value + 1;
            Assert.Equal([SharedIntentionExclusive, IntentionExclusive, null, Exclusive], new[] { A, table, read, written }.Select(tx.HeldMode));
        });
        Assert.Equal(1, Manager.Run(tx => { tx.Lock(A, Shared); return written.Value; }));
    }

    [Fact]
    public void WithoutInferenceAnUncoveredAccessIsRefused()
    {
        Assert.Equal("LP4001", Assert.Throws<ProtocolViolationException>(() => WriteUnderReadLock(A)).Rule);
        Assert.Equal(0, A.Value);
    }

    [Fact]
    public void AConservativeTransactionHoldsNothingWhileItWaits()
    {
        var holder = Begin().Do(_ => Bob.Balance = 0);
        var transfer = Gates.OnThread(() => Teller.TransferConservatively(Alice, Bob, 100, fail: false, default));
        UntilWaiting(1);
        holder.Do(_ => Alice.Balance = 500).Commit();
        transfer.Join();
        Assert.Equal((400, 100), (Alice.Balance, Bob.Balance));
    }

    [Fact]
    public void AWrongGeneratedReleaseIsRetriedKeepingAllLocks()
    {
        var attempts = Manager.Run(
            tx =>
            {
                A.Value++;
                new CompilerServices.LockPlan(tx).ReleaseTheRest();
                B.Value++;
                return tx.Attempt;
            },
            Protocol.TwoPhase);
        Assert.Equal((2, 1, 1), (attempts, A.Value, B.Value));
    }

    [Fact]
    public void TwoNamesForOneResourceKeepItsLock()
    {
        A.Value = 3;
        Assert.Equal((3, 6), (ReleaseOneThenRead(A, B), ReleaseOneThenRead(A, A)));
        Teller.TransferReleasingEarly(Alice, Alice, 10, fail: false);
        Assert.Equal(1000, Alice.Balance);
    }

    [Fact]
    public void APlanSkipsWhatTheBodyNeverTouches()
    {
        var foreign = new Bank();
        new LockManager().Run(tx => tx.Lock(foreign, Shared));
        Assert.Equal(0, Teller.BalanceIf(null, wanted: false));
        Assert.False(Teller.Transfer(Alice, null!, 5000));
        Assert.False(Teller.Transfer(Alice, new Account(foreign), 5000));
        Assert.Throws<NullReferenceException>(() => Teller.Transfer(Alice, null!, 1));
        Assert.Equal(1000, Alice.Balance);
    }

    [Transaction(InferLocks = false)]
    private void WriteUnderReadLock(Transaction tx, Cell cell)
    {
        tx.Lock(cell, Shared);
        cell.Value = 1;
    }

    [Transaction(Protocol.TwoPhase)]
    private int ReleaseOneThenRead(Transaction tx, Cell first, Cell second)
    {
        tx.Lock(first, Shared);
        tx.Lock(second, Shared);
        var value = first.Value;
        tx.Unlock(first);
        return value + second.Value;
    }

    private IResource Target(string step) => step[^1] switch { 'a' => A, 'b' => B, 'p' => Bank, _ => Alice };

    private void Play(Transaction tx, string step)
    {
        var mode = (LockMode)Array.IndexOf(["IS", "IX", "S", "U", "SIX", "X"], step[1..^2]);
        var target = Target(step);
        switch (step[0])
        {
            case '+': tx.Lock(target, mode); break;
            case '^': tx.Upgrade(target, mode); break;
            case 'v': tx.Downgrade(target, mode); break;
            case '-': tx.Unlock(target); break;
            case 'r': _ = ((Cell)target).Value; break;
            default: ((Cell)target).Value = 1; break;
        }
    }
}
