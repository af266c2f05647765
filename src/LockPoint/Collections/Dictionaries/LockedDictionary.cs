using LockPoint.Locking;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>Entries that are written in place, each under its own lock.</summary>
internal sealed class LockedDictionary<TKey, TValue>(DictionaryAccess<TKey, TValue> access) : DictionaryStore<TKey, TValue>
    where TKey : notnull
{
    public DictionaryAccess<TKey, TValue> Access => access;

    public override int Count => access.Run(0, static (self, context, _) => self.Count(context));

    public override (bool IsPresent, TValue Value) Get(TKey key) =>
        TryFindHeld(key, Mode.S, out _, out var entry) ? (entry is null ? default : (true, entry.Value))
        : CollectionGuard.IsInTransaction ? access.Run(key, static (self, context, key) => self.Get(context!, key))
        : access.GetCommitted(key);

    public override (bool IsPresent, TKey Key) Spelling(TKey key) => access.Run(key, static (self, context, key) =>
        (context is null || self.Get(context, key).IsPresent) && self.Table.Find(key) is { } entry ? entry.Spelling() : default);

    public override void Set(TKey key, TValue value)
    {
        if (TryFindHeld(key, Mode.X, out var context, out var entry) && entry is not null)
        {
            context.Undo.Add(entry, DictionaryAccess<TKey, TValue>.Overwritten, entry.Value);
            DirtyReads.Store(context, entry, ref entry.Value, value);
        }
        else
        {
            access.Run((key, value), static (self, context, pair) => self.Put(context, pair.key, pair.value, overwrites: true));
        }
    }

    public override bool TryAdd(TKey key, TValue value, bool isTest) => access.Run((key, value, isTest), static (self, context, pair) =>
        pair.isTest ? self.TryAdd(context, pair.key, pair.value) : self.Put(context, pair.key, pair.value, overwrites: false));

    public override (bool WasPresent, TValue Value) Remove(TKey key, Tuple<TValue>? expected = null) =>
        access.Run((key, expected), static (self, context, wish) => self.Remove(context, wish.key, wish.expected));

    public override void Clear() => access.Run(0, static (self, context, _) => self.Clear(context));

    public override List<KeyValuePair<TKey, TValue>> Copy(KeyRange<TKey>? range = null) =>
        access.Run(range, static (self, context, range) => self.Copy(context, range));

    public override IList<TKey> CopyKeys() => access.Table is not SkipList<TKey, TValue> { Keys: { } keys } ? base.CopyKeys()
        : access.Run(keys, static (self, context, keys) =>
            context is null || (context.Log is null && self.LockWhole(context)) ? keys.Current() : null) ?? base.CopyKeys();

    public override IEnumerator<KeyValuePair<TKey, TValue>> Enumerate() => access.Run(0, static (self, context, _) =>
        new ChangeWatch<TKey, TValue>(self.Table, context!) is var watch && self.LockWhole(context!)
            ? new LiveEnumerator<TKey, TValue>(self, watch)
            : watch.Watch(self.Copy(context, null)));

    public override KeyValuePair<TKey, TValue>? Step(Cursor<TKey> cursor) =>
        access.Run(cursor, static (self, context, cursor) => SortedWalk<TKey, TValue>.Step(self, context, cursor));

    public override KeyValuePair<TKey, TValue>[] Glimpse() =>
        [.. access.Table.Entries(null).Where(entry => entry.IsPresent).Select(entry => KeyValuePair.Create(entry.StoredKey, entry.Value))];

    /// <summary>Whether lock words alone allow the access. The entry is null if the key is absent.</summary>
    private bool TryFindHeld(TKey key, Mode mode, out TransactionContext context, out Entry<TKey, TValue>? entry)
    {
        (context, entry) = (Ambient.OnThread!, null);
        if (context is null)
        {
            return false;
        }

        // A search counts only if the lock was there before it.
        var isCovered = access.IsCovered(context, mode);
        var found = access.Table.Find(key);
        var isHeld = isCovered || (found is not null && context.TryAccessThin(found, mode) && found.IsPresent);
        entry = found is { IsPresent: true } ? found : null;
        return isHeld;
    }
}
