using System.Data;
using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace LockPoint.Tests;

public sealed partial class EnlistTests : Stage, IDisposable
{
    private readonly SqliteConnection connection = new("Data Source=:memory:;Foreign Keys=True");

    public EnlistTests()
    {
        connection.Open();
        Execute("CREATE TABLE owners (id INTEGER PRIMARY KEY); INSERT INTO owners VALUES (1); CREATE TABLE entries (amount INTEGER, owner INTEGER REFERENCES owners DEFERRABLE INITIALLY DEFERRED)");
    }

    private long Stored => (long)Execute("SELECT coalesce(sum(amount), 0) FROM entries")!;

    [Transaction(Protocol.TwoPhase)]
    internal async Task Post(Transaction tx, LockManager manager, Account account, int amount, int owner)
    {
        account.Balance += amount;
        tx.Enlist(await connection.BeginTransactionAsync());
        Insert(amount, owner);
        Assert.Equal((1, Exclusive), (tx.Attempt, tx.HeldMode(account)));
    }

    void IDisposable.Dispose()
    {
        connection.Dispose();
        Dispose();
    }

    [Fact]
    public async Task BothCommit()
    {
        await Post(Manager, Alice, 5, owner: 1);
        Assert.Equal((1005, 5), (Alice.Balance, Stored));
    }

    [Fact]
    public async Task IfTheDatabaseRefusesTheCommitMemoryRollsBack()
    {
        Assert.Contains("FOREIGN KEY", (await Assert.ThrowsAsync<SqliteException>(() => Post(Manager, Alice, 5, owner: 2))).Message);
        Assert.Equal((1000, 0), (Alice.Balance, Stored));
        await Post(Manager, Alice, 1, owner: 1);
    }

    [Fact]
    public void AnExceptionRollsBackBoth()
    {
        Begin().Do(tx => Write(tx, 5)).Throw();
        Gates.Until(() => Manager.Snapshot().Transactions.Count == 0);
        Assert.Equal((1000, 0), (Alice.Balance, Stored));
    }

    [Fact]
    public void ADeadlocksVictimRollsBackBothAndStoresOnce()
    {
        var older = Begin().Lock(A, Exclusive);
        var victim = Gates.OnThread(() => Manager.Run(tx =>
        {
            Write(tx, 5);
            A.Value = tx.Attempt;
        }));
        UntilWaiting(1);
        older.Do(_ => Assert.Equal(1000, Alice.Balance)).Commit();
        victim.Join();
        Assert.Equal((2, 1005, 5), (A.Value, Alice.Balance, Stored));
    }

    [Fact]
    public void TheDatabaseCommitsUnderTheLocksEvenOfThoseReleasedByHand()
    {
        var refused = 0;
        Manager.Run(
            tx =>
            {
                tx.Enlist(new Watched(connection.BeginTransaction(), () => Begin().Do(other => refused = new[] { A, B }.Count(cell => !other.TryLock(cell, Exclusive))).Commit()));
                A.Value = B.Value + 1;
                tx.Unlock(A);
                tx.Unlock(B);
                tx.OnCommit(() => Assert.Equal(2, refused));
            },
            Protocol.TwoPhase);
        Assert.Equal(2, refused);
    }

    [Fact]
    public void AJoinedCallThatThrowsUndoesOnlyItsOwnRows()
    {
        Manager.Run(tx =>
        {
            Assert.Throws<PlannedFailureException>(() => Manager.Run(inner => Fail(() => Write(inner, 100))));
            Manager.Run(inner => Write(inner, 1));
            Assert.Throws<PlannedFailureException>(() => Manager.Run(_ => Fail(() => Insert(10))));
            Manager.Run(_ => Insert(2));
        });
        Assert.Equal((1001, 3), (Alice.Balance, Stored));
    }

    [Fact]
    public void WithoutSavepointsAFailedJoinedCallStopsTheCommit()
    {
        var error = Assert.Throws<InvalidOperationException>(() => Manager.Run(tx =>
        {
            tx.Enlist(new Watched(connection.BeginTransaction(), () => { }));
            Alice.Balance++;
            Assert.Throws<PlannedFailureException>(() => Manager.Run(_ => Fail(() => Insert(10))));
        }));
        Assert.Contains("savepoint", error.Message);
        Assert.Equal((1000, 0), (Alice.Balance, Stored));
    }

    [Fact]
    public void MisuseIsNamedAndCommitsNothing()
    {
        Assert.Contains("leave its commit and disposal", Assert.Throws<InvalidOperationException>(() => Manager.Run(tx => Write(tx, 5).Dispose())).Message);
        Assert.Contains("enlisted already", Assert.Throws<InvalidOperationException>(() => Manager.Run(tx =>
        {
            var first = Write(tx, 5);
            tx.Enlist(first);
            tx.Enlist(new Watched(first, () => { }));
        })).Message);
        Assert.Throws<ArgumentNullException>(() => Manager.Run(tx => tx.Enlist(null!)));
        Assert.Equal((1000, 0), (Alice.Balance, Stored));
    }

    private static void Fail(Action first)
    {
        first();
        throw new PlannedFailureException();
    }

    private SqliteTransaction Write(Transaction tx, int amount)
    {
        var database = connection.BeginTransaction();
        tx.Enlist(database);
        Alice.Balance += amount;
        Insert(amount);
        return database;
    }

    private void Insert(int amount, int owner = 1) => Execute($"INSERT INTO entries VALUES ({amount}, {owner})");

    private object? Execute(string sql)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        return command.ExecuteScalar();
    }

    /// <summary>A transaction with no savepoints that tells when it commits.</summary>
    private sealed class Watched(DbTransaction inner, Action committing) : DbTransaction
    {
        public override IsolationLevel IsolationLevel => inner.IsolationLevel;

        protected override DbConnection? DbConnection => inner.Connection;

        public override void Commit()
        {
            committing();
            inner.Commit();
        }

        public override void Rollback() => inner.Rollback();
    }
}
