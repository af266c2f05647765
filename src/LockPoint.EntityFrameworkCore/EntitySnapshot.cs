using System.Diagnostics.CodeAnalysis;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.ChangeTracking.Internal;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace LockPoint.EntityFrameworkCore;

/// <summary>One tracked entity: its object, and what only the context knows of it.</summary>
internal sealed class EntitySnapshot(EntityEntry tracked)
{
    private readonly object entity = tracked.Entity;
    private readonly IEntityType type = tracked.Metadata;
    private readonly EntityState state = tracked.State;
    private readonly List<Value> values = [.. tracked.Properties.Select(Value.Of)];
    private readonly List<string> loaded =
        [.. tracked.Navigations.Where(link => link.IsLoaded).Select(link => link.Metadata.Name)];
    private readonly List<string> changedParts =
    [
        .. tracked.Metadata.GetComplexProperties().Select(part => part.Name)
            .Where(name => tracked.State == EntityState.Modified && tracked.Member(name).IsModified),
    ];

    public ObjectSnapshot Object { get; } = new(tracked.Entity, tracked.Metadata);

    /// <summary>It makes a new entry, as the old one remembers the failed attempt.</summary>
    [SuppressMessage("Usage", "EF1001",
        Justification = "No public member makes the entry of an owned or a join entity by its type.")]
    public void Track(DbContext context)
    {
        var entry = new EntityEntry(context.GetService<IStateManager>().GetOrCreateEntry(entity, type));
        var properties = entry.Properties.Zip(values).ToList();
        foreach (var (property, value) in properties
            .Where(pair => pair.Second.IsTemporary || pair.First.Metadata.IsShadowProperty()))
        {
            property.CurrentValue = value.Current;
            if (value.IsTemporary)
            {
                property.IsTemporary = true;
            }
        }

        entry.State = state == EntityState.Modified ? EntityState.Unchanged : state;
        loaded.ForEach(name => entry.Navigation(name).IsLoaded = true);
        foreach (var (property, value) in properties
            .Where(pair => state is EntityState.Modified or EntityState.Deleted && !pair.First.Metadata.IsKey()))
        {
            property.OriginalValue = value.Original;
            if (value.IsModified && state == EntityState.Modified)
            {
                property.IsModified = true;
            }
        }

        changedParts.ForEach(name => entry.Member(name).IsModified = true);

        // A change that cannot be named must still be saved.
        if (entry.State != state)
        {
            entry.State = state;
        }
    }

    private sealed record Value(object? Current, object? Original, bool IsModified, bool IsTemporary)
    {
        public static Value Of(PropertyEntry property) => new(
            property.CurrentValue,
            property.EntityEntry.State is EntityState.Modified or EntityState.Deleted ? property.OriginalValue : null,
            property.IsModified,
            property.IsTemporary);
    }
}
