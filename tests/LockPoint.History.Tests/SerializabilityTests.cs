using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

public class SerializabilityTests
{
    [Theory]
    [InlineData("r1(A) w1(A) r2(A) w2(A) r1(B) w1(B) r2(B) w2(B)", "1 2", "1 2")]
    [InlineData("r3(Q) w4(Q) w3(Q)", null, null)]
    [InlineData("r1(A) w2(A) w1(A) w3(A)", null, "1 2 3")]
    [InlineData("r1(A) w2(A) r3(A) w1(A) w3(A)", null, "1 2 3")]
    [InlineData("r3(Q) w4(Q) w3(Q) a4", "3", "3")]
    [InlineData("r2(A) r1(A) r2(A)", "1 2", "1 2")]
    [InlineData("w2(A) r1(A)", "2 1", "2 1")]
    [InlineData("w1(A) r2(A) w1(A)", null, null)]
    [InlineData("w1(A) a1", "", "")]
    public void FindsTheSerialOrders(string schedule, string? conflict, string? view)
    {
        var verdict = Judge(schedule);

        Assert.Equal((conflict is not null, conflict), (verdict.IsConflictSerializable, Names(verdict.SerialOrder)));
        Assert.Equal((view is not null, view), (verdict.IsViewSerializable, Names(verdict.ViewSerialOrder)));
    }

    [Fact]
    public void TheCycleSkipsAWriterInBetween()
    {
        var verdict = Judge("w1(A) w2(A) w3(A) w3(B) w1(B)");

        Assert.Equal([(1, 3, 0, 2), (3, 1, 3, 4)], verdict.Cycle.Select(e => (e.From, e.To, e.Earlier, e.Later)));
        Assert.True(verdict.IsCycleShortest);
    }

    [Fact]
    public void PropertiesOfOneResourceAreSeparateItems()
    {
        HistoryEvent[] Interleave(string other) =>
            [Read(1, "A") with { Property = "x" }, Write(2, "A") with { Property = other }, Write(1, "A") with { Property = "x" }];

        Assert.True(Judge(Interleave("y")).IsConflictSerializable);
        Assert.False(Judge(Interleave("x")).IsConflictSerializable);
    }

    [Fact]
    public void AnExhaustedBudgetIsUndecided()
    {
        var verdict = TransactionHistory.Parse("r1(A) w2(A) w1(A) w3(A)").Judge(viewBudget: 1);

        Assert.Null(verdict.IsViewSerializable);
        Assert.Null(verdict.ViewSerialOrder);
        Assert.Contains("undecided", verdict.ToString());
    }

    [Fact]
    public void BlindWritesThatNobodyReadsNeedNoSearch()
    {
        string others = string.Join(' ', Enumerable.Range(3, 5000).Select(t => $"w{t}(A)"));

        Assert.True(TransactionHistory.Parse("r1(A) w2(A) w1(A) " + others).Judge(viewBudget: 100_000).IsViewSerializable);
    }

    [Fact]
    public void UndoneWritesDoNotCountButReadsDo()
    {
        Assert.True(Judge(Read(1, "A"), Write(2, "A"), Save(1, 1), Write(1, "A"), Read(1, "A"), UndoTo(1, 1), Commit(1)).IsConflictSerializable);
        Assert.False(Judge(Read(1, "A"), Write(2, "A"), Write(1, "A"), Save(1, 1), UndoTo(1, 1), Commit(1)).IsConflictSerializable);
        Assert.False(Judge(Save(1, 1), Read(1, "A"), UndoTo(1, 1), Write(2, "A"), Write(1, "A")).IsConflictSerializable);
    }

    [Fact]
    public void AReusedSavepointNumberMeansTheLatest() =>
        Assert.Equal("2 1", Names(Judge(Save(1, 1), Write(2, "A"), Write(1, "A"), Save(1, 1), UndoTo(1, 1)).SerialOrder));

    [Fact]
    public void ALongChainOnOneItemKeepsItsOrder()
    {
        var ids = Enumerable.Range(1, 100_000).Reverse().Select(id => (long)id).ToList();

        Assert.Equal(ids, new TransactionHistory(ids.SelectMany(id => new[] { Read(id, "A"), Write(id, "A"), Commit(id) })).Judge().SerialOrder);
    }

    [Fact]
    public void AHugeRingIsFoundWithoutRecursion()
    {
        const int Size = 100_000;
        var ids = Enumerable.Range(0, Size);

        var verdict = new TransactionHistory([.. ids.Select(t => Write(t, $"x{t}")), .. ids.Select(t => Read((t + 1) % Size, $"x{t}"))]).Judge();

        Assert.Equal(Size, verdict.Cycle.Count);
        Assert.False(verdict.IsViewSerializable);
        Assert.False(verdict.IsCycleShortest);
        Assert.Contains("there may be a shorter one", verdict.ToString());
    }

    [Fact]
    public void ImpossibleEventsAreRefused()
    {
        static string Refusal(params HistoryEvent[] events) => Assert.Throws<HistoryFormatException>(() => new TransactionHistory(events)).Message;

        Assert.StartsWith("Event 2: w1(A) comes after T1 committed", Refusal(Commit(1), Write(1, "A")));
        Assert.Contains("never set", Refusal(Save(2, 1), UndoTo(1, 1)));
        Assert.Contains("needs a resource", Refusal(new HistoryEvent(HistoryEventKind.Read, 1)));
        Assert.Contains("needs a mode", Refusal(Grant(1, "A") with { Mode = null }));
        Assert.Contains("two parents", Refusal(Read(1, "A") with { Parent = "P" }, Read(1, "A") with { Parent = "Q" }));
        Assert.Contains("circle", Refusal(Read(1, "A") with { Parent = "B" }, Read(1, "B") with { Parent = "A" }));
    }
}
