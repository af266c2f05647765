using System.Data;
using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace LockPoint.Schemes.Tests;

/// <summary>A database transaction whose commit lasts until the test ends it.</summary>
internal sealed class GatedDatabase : DbTransaction
{
    private readonly TaskCompletionSource committing = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Committing => committing.Task;

    public TaskCompletionSource Outcome { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public bool IsRolledBack { get; private set; }

    public override IsolationLevel IsolationLevel => IsolationLevel.Serializable;

    protected override DbConnection DbConnection { get; } = new SqliteConnection();

    public override void Commit() => CommitAsync().Join();

    public override Task CommitAsync(CancellationToken cancellationToken = default)
    {
        committing.SetResult();
        return Outcome.Task;
    }

    public override void Rollback() => IsRolledBack = true;
}
