using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace LockPoint.EntityFrameworkCore;

/// <summary>
/// A context's tracked entities at one moment. Clearing the tracker would not do for a retry: an entity that the caller had
/// loaded would keep the failed attempt's values, and the next attempt's would not be saved.
/// </summary>
internal sealed class TrackerSnapshot(DbContext context)
{
    /// <summary>
    /// The deleted come first, as an added entity may have the key of one. Then come the rows that join two entities, which
    /// the context would otherwise make again.
    /// </summary>
    private readonly List<EntitySnapshot> entities =
    [
        .. context.ChangeTracker.Entries().OrderBy(entry => entry.State != EntityState.Deleted)
            .ThenBy(entry => !entry.Metadata.GetForeignKeys().Any(key => key.GetReferencingSkipNavigations().Any()))
            .Select(entry => new EntitySnapshot(entry)),
    ];

    /// <summary>The objects that have been attached or added since, as they were then.</summary>
    public List<ObjectSnapshot> Newcomers { get; } = [];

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
            tracker.Clear();
            Enumerable.Reverse(Newcomers).ToList().ForEach(newcomer => newcomer.Restore());
            entities.ForEach(entity => entity.Object.Restore());
            entities.ForEach(entity => entity.Track(context));

            // Tracking links an entity to whatever its keys name, even if that is deleted.
            entities.ForEach(entity => entity.Object.RestoreLinks());
        }
        finally
        {
            (tracker.AutoDetectChangesEnabled, tracker.LazyLoadingEnabled) = (detects, loads);
            (tracker.CascadeDeleteTiming, tracker.DeleteOrphansTiming) = (cascades, orphans);
        }
    }
}
