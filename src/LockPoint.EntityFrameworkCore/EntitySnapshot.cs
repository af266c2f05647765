using System.Collections;
using System.Diagnostics.CodeAnalysis;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.ChangeTracking.Internal;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace LockPoint.EntityFrameworkCore;

/// <summary>One tracked entity's state, values and links.</summary>
internal sealed class EntitySnapshot(EntityEntry tracked)
{
    private readonly object entity = tracked.Entity;
    private readonly IEntityType type = tracked.Metadata;
    private readonly EntityState state = tracked.State;
    private readonly List<object?> parts = [.. tracked.ComplexProperties.Select(part => part.CurrentValue)];
    private readonly Dictionary<IProperty, Value> values = PropertiesOf(tracked).ToDictionary(property => property.Metadata, Value.Of);
    private readonly List<Link> links = [.. tracked.Navigations.Select(Link.Of)];

    /// <summary>Returns a new entry, as the old one remembers the failed attempt. It is not tracked yet.</summary>
    [SuppressMessage("Usage", "EF1001", Justification = "No public member makes the entry of an owned or a join entity by its type.")]
    public EntityEntry PutBack(DbContext context)
    {
        var entry = new EntityEntry(context.GetService<IStateManager>().GetOrCreateEntry(entity, type));
        foreach (var (part, value) in entry.ComplexProperties.Zip(parts))
        {
            part.CurrentValue = value;
        }

        foreach (var property in PropertiesOf(entry))
        {
            if (values.TryGetValue(property.Metadata, out var value)
                && !property.Metadata.GetValueComparer().Equals(property.CurrentValue, value.Current))
            {
                property.CurrentValue = Copy(property, value.Current);
            }

            if (value is { IsTemporary: true })
            {
                property.IsTemporary = true;
            }
        }

        PutLinksBack(entry);
        return entry;
    }

    public void PutLinksBack(EntityEntry entry)
    {
        foreach (var (navigation, link) in entry.Navigations.Zip(links))
        {
            link.PutBack(navigation);
        }
    }

    public void Track(EntityEntry entry)
    {
        entry.State = state == EntityState.Modified ? EntityState.Unchanged : state;
        foreach (var property in PropertiesOf(entry))
        {
            if (values.GetValueOrDefault(property.Metadata) is { } value && state is EntityState.Modified or EntityState.Deleted
                && !property.Metadata.IsKey())
            {
                property.OriginalValue = Copy(property, value.Original);
                if (value.IsModified && state == EntityState.Modified)
                {
                    property.IsModified = true;
                }
            }
        }
    }

    private static IEnumerable<PropertyEntry> PropertiesOf(EntityEntry entry) =>
        entry.Properties.Concat(PropertiesOf(entry.ComplexProperties));

    private static IEnumerable<PropertyEntry> PropertiesOf(IEnumerable<ComplexPropertyEntry> parts) => parts
        .Where(part => part.CurrentValue is not null).SelectMany(part => part.Properties.Concat(PropertiesOf(part.ComplexProperties)));

    private static object? Copy(PropertyEntry property, object? value) => property.Metadata.GetValueComparer().Snapshot(value);

    private sealed record Value(object? Current, object? Original, bool IsModified, bool IsTemporary)
    {
        public static Value Of(PropertyEntry property) => new(
            Copy(property, property.CurrentValue),
            property.EntityEntry.State is EntityState.Modified or EntityState.Deleted ? Copy(property, property.OriginalValue) : null,
            property.IsModified,
            property.IsTemporary);
    }

    private sealed record Link(object? Target, List<object> Items, bool IsLoaded)
    {
        public static Link Of(NavigationEntry navigation) => new(navigation.CurrentValue, ItemsOf(navigation), navigation.IsLoaded);

        public void PutBack(NavigationEntry navigation)
        {
            if (!ReferenceEquals(navigation.CurrentValue, Target))
            {
                navigation.CurrentValue = Target;
            }

            // The model's own accessor for collections has another signature in each version.
            if (!ItemsOf(navigation).SequenceEqual(Items, ReferenceEqualityComparer.Instance))
            {
                var collection = Target!.GetType().GetInterface(typeof(ICollection<>).Name)!;
                collection.GetMethod(nameof(ICollection<>.Clear))!.Invoke(Target, []);
                Items.ForEach(item => collection.GetMethod(nameof(ICollection<>.Add))!.Invoke(Target, [item]));
            }

            if (IsLoaded && !navigation.IsLoaded)
            {
                navigation.IsLoaded = true;
            }
        }

        private static List<object> ItemsOf(NavigationEntry navigation) =>
            navigation is CollectionEntry { CurrentValue: IEnumerable items } ? [.. items.Cast<object>()] : [];
    }
}
