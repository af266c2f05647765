using Microsoft.Data.Sqlite;

namespace LockPoint.Tests;

public sealed class BeforeCommitTests : Stage
{
    private readonly List<string> journal = [];

    [Theory, MemberData(nameof(Owners.All), MemberType = typeof(Owners))]
    public void ConflictingTransactionsActOnceEachAndInOrder(Protocol protocol)
    {
        var (manager, owner, seen) = (new LockManager(new() { MaxAttempts = int.MaxValue }), Owners.For(protocol), new List<int>());
        Gates.OnThreads(4, thread =>
        {
            for (var i = 0; i < 200; i++)
            {
                manager.Run(
                    tx =>
                    {
                        tx.BeforeCommit(() => seen.Add(owner.Value + owner.Queue.Count));
                        owner.Value += 1 + owner.Queue.Count;
                    },
                    protocol);
            }
        });
        Assert.Equal(Enumerable.Range(1, 800), seen);
    }

    [Theory, MemberData(nameof(Owners.All), MemberType = typeof(Owners))]
    public void AnActionThatThrowsRollsBack(Protocol protocol)
    {
        var owner = Owners.For(protocol);
        Manager.RunAsync(
            tx =>
            {
                owner.Queue.Enqueue(++owner.Value);
                tx.BeforeCommit(() => journal.Add("first"));
                tx.BeforeCommit(async () => { await Task.Yield(); throw new PlannedFailureException(); });
                tx.BeforeCommit(() => journal.Add("third"));
                tx.OnCommit(() => journal.Add("committed"));
                return Task.CompletedTask;
            },
            protocol).Fails<PlannedFailureException>();

        Assert.Equal(["first"], journal);
        Assert.Equal((0, 0), (owner.Value, owner.Queue.Count));
    }

    [Theory, MemberData(nameof(Owners.All), MemberType = typeof(Owners))]
    public void AnActionMayNeitherWriteNorWaitNorReadWhatIsNew(Protocol protocol)
    {
        var (owner, other) = (Owners.For(protocol), Owners.For(protocol));
        string Refusal(Action<Transaction> action) => Assert.Throws<InvalidOperationException>(() => Manager.Run(
            tx =>
            {
                owner.Queue.Enqueue(++owner.Value);
                tx.BeforeCommit(() => action(tx));
            },
            protocol)).Message;

        Assert.Contains("may only read", Refusal(_ => owner.Value = 5));
        Assert.Contains("may only read", Refusal(_ => owner.Queue.Clear()));
        Assert.Contains("Read it in the body too", Refusal(_ => journal.Add($"{other.Value}")));
        Assert.Throws<InvalidOperationException>(() => Manager.Run(tx => tx.BeforeCommit(() => tx.WaitUntil(false)), protocol));
        Assert.Equal((0, 0), (owner.Value, owner.Queue.Count));
    }

    [Fact]
    public void TheLocksAreHeldWhileAnAsyncActionRuns()
    {
        var (entered, gate) = (new TaskCompletionSource(), new TaskCompletionSource());
        var writer = Gates.OnThread(() => Manager.Run(tx =>
        {
            A.Value = B.Value + 1;
            tx.BeforeCommit(async () => { entered.SetResult(); await gate.Task; journal.Add($"{A.Value} {B.Value}"); });
        }));
        entered.Task.Join();
        var rival = Begin().Blocks(_ => B.Value = 7);
        Assert.Equal(0, A.Value);

        gate.SetResult();
        Task.WhenAll(writer, rival).Join();
        Assert.Equal(["1 0"], journal);
    }

    [Fact]
    public void ARetriedAttemptAndAFailedJoinedCallLeaveNoAction()
    {
        Manager.Run(tx =>
        {
            tx.BeforeCommit(() => journal.Add($"attempt {tx.Attempt}"));
            Manager.Run(inner => inner.BeforeCommit(() => journal.Add("joined")));
            _ = Record.Exception(() => Manager.Run(inner => { inner.BeforeCommit(() => journal.Add("failed")); throw new PlannedFailureException(); }));
            tx.WaitUntil(A.Value + tx.Attempt > 1);
        });
        Assert.Equal(["attempt 2", "joined"], journal);
    }

    [Fact]
    public void AnActionCanArrangeItsOwnCompensation()
    {
        static async ValueTask<int> Decline()
        {
            await Task.Yield();
            throw new PlannedFailureException();
        }

        Assert.Throws<PlannedFailureException>(() => Manager.Run(tx =>
        {
            tx.BeforeCommit(() => { journal.Add("charge"); tx.OnRollback(() => journal.Add("refund")); });
            tx.BeforeCommit(() => Decline());
            tx.WaitUntil(A.Value + tx.Attempt > 1);
        }));
        Assert.Equal(["charge", "refund"], journal);
    }

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 0)]
    public void ItComesBeforeAnEnlistedDatabaseCommits(bool fails, int expected)
    {
        using var connection = new SqliteConnection("Data Source=:memory:");
        connection.Open();
        object? Execute(string sql, SqliteTransaction? within = null)
        {
            using var command = new SqliteCommand(sql, connection, within);
            return command.ExecuteScalar();
        }

        Execute("create table journal(n)");
        var error = Record.Exception(() => Manager.Run(tx =>
        {
            var database = connection.BeginTransaction();
            tx.Enlist(database);
            A.Value++;
            tx.BeforeCommit(() => { Execute("insert into journal values (1)", database); });
            tx.BeforeCommit(() => { _ = fails ? throw new PlannedFailureException() : 0; });
        }));

        Assert.Equal(fails, error is PlannedFailureException);
        Assert.Equal((expected, (long)expected), (A.Value, Execute("select count(*) from journal")));
    }
}
