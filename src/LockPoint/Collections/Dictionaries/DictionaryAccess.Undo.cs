using LockPoint.Locking;
using LockPoint.Undo;

namespace LockPoint.Collections;

internal sealed partial class DictionaryAccess<TKey, TValue>
{
    private sealed class EntryValue : IGuardedValue<(bool, TValue)>
    {
        public static readonly EntryValue Instance = new();

        public (bool, TValue) Current(LockNode node) => (((Entry<TKey, TValue>)node).IsPresent, ((Entry<TKey, TValue>)node).Value);

        public bool TryGetReplaced(ref UndoEntry entry, out (bool, TValue) replaced)
        {
            replaced = entry.Restorer is EntryRestorer ? (entry.Restorer != Added, entry.Load<TValue>()) : default;
            return entry.Restorer is EntryRestorer;
        }
    }

    private sealed class KeyRestorer : Restorer
    {
        public override void Restore(ref UndoEntry entry) => ((Entry<TKey, TValue>)entry.Node).Respell(entry.Load<TKey>());
    }

    private sealed class EntryRestorer(bool wasPresent) : Restorer
    {
        public override void Restore(ref UndoEntry entry) => ((Entry<TKey, TValue>)entry.Node).Set(wasPresent, entry.Load<TValue>());
    }
}
