using System.Data.Common;
using System.Runtime.CompilerServices;
using LockPoint.Participants;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Storage;

namespace LockPoint.EntityFrameworkCore;

/// <summary>
/// One context's tracked entities during an attempt. The body may dispose a context that only shares the connection.
/// </summary>
internal sealed class TrackedWork(DbContext context, int depth) : UnitOfWork
{
    /// <summary>
    /// Entities that were added and rolled back. One with a key that the client generated keeps it, and would be taken for
    /// a row that exists.
    /// </summary>
    private static readonly ConditionalWeakTable<object, DbContext> NeverInserted = [];

    private readonly TrackerSnapshot atStart = new(context);

    /// <summary>By level. A joined call that was running before the context was enlisted goes back to the start.</summary>
    private readonly Dictionary<int, TrackerSnapshot> atCalls = [];
    private readonly List<object> added = [];
    private readonly Strays strays = new(context.ChangeTracker);

    /// <summary>It still answers when the context has been disposed.</summary>
    private readonly ChangeTracker tracker = context.ChangeTracker;
    private IDbContextTransaction? shared;
    private bool isRestoring;

    /// <summary>Whether it was made and disposed in a joined call that was undone, so that nothing of it counts.</summary>
    private bool isDiscarded;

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
        tracker.Tracking += OnTracking;
        tracker.Tracked += OnTracked;
        return this;
    }

    public void Share(DbTransaction transaction) =>
        shared = context.Database.CurrentTransaction?.GetDbTransaction() == transaction
            ? context.Database.CurrentTransaction
            : context.Database.UseTransaction(transaction);

    public override async ValueTask FlushAsync(bool isAsync)
    {
        if (broken is not null)
        {
            throw new InvalidOperationException(
                $"The transaction was rolled back, because a joined call's changes to {context.GetType().Name} "
                + "could not be undone.", broken);
        }

        strays.ThrowIfChanged();

        // An override of SaveChanges may do work of its own, and should not run for nothing.
        if (isDiscarded || !HasChanges())
        {
            return;
        }

        if (IsDisposed)
        {
            throw new InvalidOperationException(
                $"The transaction was rolled back, because {context.GetType().Name} was disposed "
                + "with unsaved changes. Call SaveChanges before its using ends.");
        }

        _ = isAsync ? await context.SaveChangesAsync().ConfigureAwait(false) : context.SaveChanges();
    }

    public override void Save(int level) => Guard(() =>
    {
        // A change that nobody has looked for yet would pass for the entity's stored state.
        tracker.DetectChanges();
        atCalls[level] = new(context);
    });

    public override void Leave(int level, bool undo)
    {
        var snapshot = atCalls.Remove(level, out var own) ? own : atStart;
        isDiscarded |= undo && level <= depth && IsDisposed;
        depth = Math.Min(depth, level - 1);
        if (undo)
        {
            isRestoring = true;
            Guard(snapshot.Restore);
            isRestoring = false;
            Guard(strays.NoteUndone);
        }
    }

    public override void End(bool committed)
    {
        tracker.Tracking -= OnTracking;
        tracker.Tracked -= OnTracked;
        added.ForEach(committed
            ? entity => NeverInserted.Remove(entity)
            : entity => NeverInserted.AddOrUpdate(entity, context));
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

    /// <summary>A disposed context is needed only to track something new.</summary>
    private bool HasChanges()
    {
        try
        {
            return tracker.HasChanges();
        }
        catch (ObjectDisposedException)
        {
            return true;
        }
    }

    private void OnTracking(object? sender, EntityTrackingEventArgs arrival)
    {
        if (!arrival.FromQuery && !isRestoring)
        {
            var snapshot = new ObjectSnapshot(arrival.Entry.Entity, arrival.Entry.Metadata);
            atCalls.Values.Append(atStart).ToList().ForEach(level => level.Newcomers.Add(snapshot));
        }
    }

    private void OnTracked(object? sender, EntityTrackedEventArgs arrival)
    {
        var entry = arrival.Entry;
        if (arrival.FromQuery)
        {
            strays.NoteLoaded(entry);
        }

        if (entry.State == EntityState.Modified && NeverInserted.TryGetValue(entry.Entity, out var owner) && owner == context)
        {
            entry.State = EntityState.Added;
        }

        if (entry.State == EntityState.Added)
        {
            added.Add(entry.Entity);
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
