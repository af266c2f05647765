using System.Data;
using System.Data.Common;

namespace LockPoint.Postgres.Tests;

/// <summary>
/// A database transaction of the body's own, and what it has in common with the one on the locks' connection.
/// </summary>
public class EnlistTests(Cluster cluster) : ServerTest(cluster)
{
    private const string Duplicate = "insert into account values (1, 0)";

    private readonly Cell cell = new();

    [ServerTheory]
    [InlineData(false, false), InlineData(false, true), InlineData(true, false), InlineData(true, true)]
    public Task AnErrorThatIsSwallowedStopsTheCommit(bool isOwn, bool inAction) => Task.Run(() =>
    {
        var hasCommitted = false;
        var error = Assert.Throws<InvalidOperationException>(() => Run(isOwn, (tx, db) =>
        {
            db.Execute(Debit);
            tx.OnCommit(() => hasCommitted = true);
            Action swallow = () => Assert.Throws<PostgresException>(() => db.Execute(Duplicate));
            if (inAction)
            {
                tx.BeforeCommit(swallow);
            }
            else
            {
                swallow();
            }
        }));

        Assert.Contains("joined call", error.Message, StringComparison.Ordinal);
        Assert.Equal((Untouched, 0, false), (Balances, cell.Value, hasCommitted));
    });

    [ServerFact]
    public async Task SoDoesOneInAnAsyncBody()
    {
        await using var db = await Source.OpenConnectionAsync();

        await Assert.ThrowsAsync<InvalidOperationException>(() => NewManager().RunAsync(async tx =>
        {
            tx.Enlist(await db.BeginTransactionAsync());
            cell.Value = 1;
            Assert.Throws<PostgresException>(() => db.Execute(Duplicate));
        }));

        Assert.Equal((0, ConnectionState.Open), (cell.Value, db.State));
    }

    [ServerFact]
    public Task ATransactionThatHasEndedIsRefused() => Task.Run(() =>
    {
        using var db = Source.OpenConnection();
        var ended = db.BeginTransaction();
        ended.Commit();

        Assert.Throws<InvalidOperationException>(() => NewManager().Run(tx =>
        {
            tx.Enlist(ended);
            db.Execute(Debit);
        }));

        Assert.Equal(Untouched, Balances);
    });

    [ServerTheory, InlineData(false), InlineData(true)]
    public Task JoinedCallsMayRunWhileAReaderIsOpen(bool isOwn) => Task.Run(() =>
    {
        var manager = NewManager();
        Run(isOwn, manager: manager, body: (tx, db) =>
        {
            using (var rows = new NpgsqlCommand("select balance from account", db).ExecuteReader())
            {
                while (rows.Read())
                {
                    manager.Run(_ => cell.Value += rows.GetInt32(0));
                    Assert.Throws<DivideByZeroException>(() => manager.Run(_ => cell.Value /= cell.Value++ * 0));
                }
            }

            db.Execute(Debit);
            db.Execute(Credit);
        });

        Assert.Equal((Transferred, 201), (Balances, cell.Value));
    });

    [ServerTheory, InlineData(false), InlineData(true)]
    public Task ACallThatHadNoSavepointAndMayHaveWrittenCannotBeUndoneAlone(bool isOwn) => Task.Run(() =>
    {
        var manager = NewManager();
        Assert.Throws<InvalidOperationException>(() => Run(isOwn, manager: manager, body: (tx, db) =>
        {
            var rows = new NpgsqlCommand("select 1", db).ExecuteReader();
            Assert.Throws<TimeoutException>(() => manager.Run(_ =>
            {
                rows.Dispose();
                db.Execute(Debit);
                throw new TimeoutException();
            }));
        }));

        Assert.Equal((Untouched, 0), (Balances, cell.Value));
    });

    [ServerTheory, InlineData("40001"), InlineData("40P01")]
    public Task AStatementThatTheServerAsksToRepeatIsRetried(string code) => Task.Run(() =>
    {
        Run(isOwn: true, (tx, db) =>
        {
            db.Execute(Debit);
            db.Execute(tx.Attempt == 1 ? $"do $$ begin raise sqlstate '{code}'; end $$" : Credit);
        });

        Assert.Equal((Transferred, 1), (Balances, cell.Value));
    });

    [ServerTheory, InlineData(false, false), InlineData(false, true), InlineData(true, false), InlineData(true, true)]
    public Task ACommitThatCannotBeSerializedIsRetriedUnlessAnActionHasRun(bool isOwn, bool acts) => Task.Run(() =>
    {
        Admin("""
            create sequence commits; grant all on commits to app;
            create function refuse() returns trigger language plpgsql as
              $$ begin if nextval('commits') = 1 then raise sqlstate '40001'; end if; return null; end $$;
            create constraint trigger refuse after update on account initially deferred for each row execute function refuse()
            """);
        var actions = 0;

        var error = Record.Exception(() => Run(isOwn, (tx, db) =>
        {
            db.Execute(Debit);
            if (acts)
            {
                tx.BeforeCommit(() => actions++);
            }
        }));

        Assert.Equal(acts
            ? ("40001", Untouched, 0, 1)
            : (null, "90 100", 1, 0), ((error as PostgresException)?.SqlState, Balances, cell.Value, actions));
    });

    [ServerFact]
    public Task SavepointsAreUsedThoughTheProviderDeniesHavingThem() => Task.Run(() =>
    {
        using var db = Source.OpenConnection();
        var manager = NewManager();

        manager.Run(tx =>
        {
            tx.Enlist(new Modest(db.BeginTransaction()));
            db.Execute(Debit);
            Assert.Throws<PostgresException>(() => manager.Run(_ => db.Execute($"{Debit}; {Duplicate}")));
            db.Execute(Credit);
        });

        Assert.Equal(Transferred, Balances);
    });

    private void Run(bool isOwn, Action<Transaction, NpgsqlConnection> body, LockManager? manager = null)
    {
        using var own = Source.OpenConnection();
        (manager ?? NewManager()).Run(tx =>
        {
            cell.Value++;
            if (isOwn)
            {
                tx.Enlist(own.BeginTransaction());
            }

            body(tx, isOwn ? own : tx.GetConnection());
        });
    }

    /// <summary>As SqlClient's and MySqlConnector's do, it leaves <c>SupportsSavepoints</c> false.</summary>
    private sealed class Modest(DbTransaction inner) : DbTransaction
    {
        public override IsolationLevel IsolationLevel => inner.IsolationLevel;

        protected override DbConnection? DbConnection => inner.Connection;

        public override void Commit() => inner.Commit();

        public override void Rollback() => inner.Rollback();

        public override void Save(string savepointName) => inner.Save(savepointName);

        public override void Rollback(string savepointName) => inner.Rollback(savepointName);
    }
}
