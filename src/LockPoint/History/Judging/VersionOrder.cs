using System.Runtime.InteropServices;

namespace LockPoint.History;

/// <summary>
/// The versions of the items that have them. Once such an item's accesses stand in the order of their stamps, each read
/// directly after the write that it saw, every analysis can treat the item as if it had one value at a time.
/// </summary>
internal sealed class VersionOrder(HistoryIndex history, Func<int, string, Exception> error)
{
    private readonly Dictionary<(int Item, long Version), int> _writes = [];
    private readonly bool[] _isVersioned = new bool[history.ItemCount];

    public bool IsEmpty { get; private set; } = true;

    public bool IsVersioned(int item) => _isVersioned[item];

    /// <summary>Takes note of a read or write. They must come in the order of the events.</summary>
    public void Note(int position, int item)
    {
        var e = history.Events[position];
        if (e.Version is not { } version)
        {
            if (_isVersioned[item])
            {
                throw error(position, $"{e} has no version, though an earlier access of its item has one.");
            }

            return;
        }

        (_isVersioned[item], IsEmpty) = (true, false);
        if (e.Kind != HistoryEventKind.Write)
        {
            return;
        }

        // An undone write gives its stamp back, so a write that stands has the better claim to it.
        if (_writes.TryGetValue((item, version), out int rival) && !history.IsUndone(rival))
        {
            if (history.IsUndone(position))
            {
                return;
            }

            if (history.TransactionOf(rival) != history.TransactionOf(position))
            {
                throw error(position, $"{e} makes the same version as {history.Events[rival]}. Each writer of an item needs a stamp of its own.");
            }
        }

        _writes[(item, version)] = position;
    }

    /// <summary>The write that made a version, wherever it stands among the events; null if none is recorded.</summary>
    public int? WriteOf(int item, long version) => _writes.TryGetValue((item, version), out int write) ? write : null;

    /// <summary>Moves the accesses that have a version behind the others, in the order of their stamps.</summary>
    public void Arrange(List<Access> accesses)
    {
        if (!IsEmpty)
        {
            var keys = accesses.Select(access => history.Events[access.Position].Version is { } version
                ? (version, !access.IsWrite, access.Position)
                : (-1L, false, access.Position)).ToArray();
            keys.AsSpan().Sort(CollectionsMarshal.AsSpan(accesses));
        }
    }
}
