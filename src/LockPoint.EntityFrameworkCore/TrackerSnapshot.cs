using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace LockPoint.EntityFrameworkCore;

/// <summary>
/// A context's tracked entities at one moment. Clearing the tracker would not do for a retry: an entity that the caller had loaded
/// would keep the failed attempt's values, and the next attempt's would not be saved.
/// </summary>
internal sealed class TrackerSnapshot(DbContext context)
{
    /// <summary>
    /// The deleted come first, as an added entity may have the key of one. Then come the rows that join two entities, which the
    /// context would otherwise make again.
    /// </summary>
    private readonly List<EntitySnapshot> entities =
    [
        .. context.ChangeTracker.Entries().OrderBy(entry => entry.State != EntityState.Deleted)
            .ThenBy(entry => !entry.Metadata.GetForeignKeys().Any(key => key.GetReferencingSkipNavigations().Any()))
            .Select(entry => new EntitySnapshot(entry)),
    ];

    private readonly List<PropertyEntry> newKeys = [];

    /// <summary>Notes the keys that the database is about to give. An entity that outlives a rollback must not keep one.</summary>
    public void NoteNewKeys() =>
        newKeys.AddRange(context.ChangeTracker.Entries().SelectMany(entry => entry.Properties).Where(key => key.IsTemporary));

    /// <summary>The values go back while nothing is tracked, so that the context does not react to them half-way.</summary>
    public void Restore()
    {
        var tracker = context.ChangeTracker;
        var (detects, loads) = (tracker.AutoDetectChangesEnabled, tracker.LazyLoadingEnabled);
        var (cascades, orphans) = (tracker.CascadeDeleteTiming, tracker.DeleteOrphansTiming);
        (tracker.AutoDetectChangesEnabled, tracker.LazyLoadingEnabled) = (false, false);
        (tracker.CascadeDeleteTiming, tracker.DeleteOrphansTiming) = (CascadeTiming.Never, CascadeTiming.Never);
        try
        {
            NoteNewKeys();
            tracker.Entries().ToList().ForEach(entry => entry.State = EntityState.Detached);
            newKeys.ForEach(key => key.CurrentValue = key.Metadata.Sentinel);
            tracker.Clear();
            var restored = entities.ConvertAll(entity => (Entity: entity, Entry: entity.PutBack(context)));
            restored.ForEach(pair => pair.Entity.Track(pair.Entry));

            // Tracking links an entity to whatever its keys name, even if that is deleted.
            restored.ForEach(pair => pair.Entity.PutLinksBack(pair.Entry));
        }
        finally
        {
            (tracker.AutoDetectChangesEnabled, tracker.LazyLoadingEnabled) = (detects, loads);
            (tracker.CascadeDeleteTiming, tracker.DeleteOrphansTiming) = (cascades, orphans);
        }
    }
}
