using System.Data.Common;
using LockPoint.Participants;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;

namespace LockPoint.EntityFrameworkCore;

/// <summary>One context's tracked entities during an attempt. The body may dispose a context that only shares the connection.</summary>
internal sealed class TrackedWork(DbContext context) : UnitOfWork
{
    private readonly TrackerSnapshot atStart = new(context);

    /// <summary>By level. A joined call that was running before the context was enlisted goes back to the start.</summary>
    private readonly Dictionary<int, TrackerSnapshot> atCalls = [];
    private IDbContextTransaction? shared;

    /// <summary>Why the entities could not be put back, after which they must not be saved.</summary>
    private Exception? broken;

    public DbContext Context => context;

    private bool IsDisposed
    {
        get
        {
            try
            {
                _ = context.Model;
                return false;
            }
            catch (ObjectDisposedException)
            {
                return true;
            }
        }
    }

    /// <summary>From here on it must hear of the attempt's end.</summary>
    public TrackedWork Begin()
    {
        context.SavingChanges += OnSaving;
        return this;
    }

    public void Share(DbTransaction transaction) => shared = context.Database.CurrentTransaction?.GetDbTransaction() == transaction
        ? context.Database.CurrentTransaction
        : context.Database.UseTransaction(transaction);

    public override async ValueTask FlushAsync(bool isAsync)
    {
        if (broken is not null)
        {
            throw new InvalidOperationException(
                $"The transaction was rolled back, because a joined call's changes to {context.GetType().Name} could not be undone.", broken);
        }

        // An override of SaveChanges may do work of its own, and should not run for nothing.
        if (!IsDisposed && context.ChangeTracker.HasChanges())
        {
            _ = isAsync ? await context.SaveChangesAsync().ConfigureAwait(false) : context.SaveChanges();
        }
    }

    public override void Save(int level) => Guard(() => atCalls[level] = new(context));

    public override void Leave(int level, bool undo)
    {
        var snapshot = atCalls.Remove(level, out var own) ? own : atStart;
        if (undo)
        {
            Guard(snapshot.Restore);
        }
    }

    public override void End(bool committed)
    {
        context.SavingChanges -= OnSaving;
        Guard(() => shared?.Dispose());
        broken = null;
        if (!committed)
        {
            Guard(atStart.Restore);
        }

        // A retry would otherwise save what the failed attempt left. This way it fails, and says that the context is disposed.
        if (broken is not null)
        {
            Guard(context.Dispose);
        }
    }

    private void OnSaving(object? sender, SavingChangesEventArgs saving)
    {
        foreach (var snapshot in atCalls.Values.Append(atStart))
        {
            snapshot.NoteNewKeys();
        }
    }

    private void Guard(Action step)
    {
        try
        {
            if (!IsDisposed)
            {
                step();
            }
        }
        catch (Exception error)
        {
            broken ??= error;
        }
    }
}
