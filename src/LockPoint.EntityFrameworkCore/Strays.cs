using System.Collections;
using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace LockPoint.EntityFrameworkCore;

/// <summary>
/// Entities that a joined call loaded before it was undone. They are detached, as they may show writes that are gone, so a
/// later
/// change to one would be lost without a word.
/// </summary>
internal sealed class Strays(ChangeTracker tracker)
{
    private readonly List<EntityEntry> loaded = [];
    private readonly List<(EntityEntry Entry, List<object?> Values)> detached = [];

    public void NoteLoaded(EntityEntry entry) => loaded.Add(entry);

    public void NoteUndone()
    {
        var tracked = Tracked();
        detached.AddRange(loaded.Where(entry => !tracked.Contains(entry.Entity)).Select(entry => (entry, ValuesOf(entry))));
        loaded.RemoveAll(entry => !tracked.Contains(entry.Entity));
    }

    public void ThrowIfChanged()
    {
        var changed = detached.FindAll(stray => !ValuesOf(stray.Entry).SequenceEqual(stray.Values));
        var tracked = changed.Count == 0 ? [] : Tracked();
        if (changed.Find(stray => !tracked.Contains(stray.Entry.Entity)).Entry is { } lost)
        {
            throw new InvalidOperationException(
                $"The transaction was rolled back, because it changed a {lost.Entity.GetType().Name} "
                + "that is no longer tracked: the joined call that loaded it was undone. Load it again.");
        }
    }

    private static List<object?> ValuesOf(EntityEntry entry) =>
    [
        .. entry.Properties.Select(property => property.CurrentValue),
        .. entry.Navigations.SelectMany(link => (link.CurrentValue as IEnumerable)?.Cast<object?>() ?? [link.CurrentValue]),
    ];

    private HashSet<object> Tracked() =>
        new(tracker.Entries().Select(entry => entry.Entity), ReferenceEqualityComparer.Instance);
}
