using System.Collections;
using LockPoint.Locking;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>An array with room at both ends, written in place. Each change logs its inverse.</summary>
internal sealed class LockedSequence<T> : Sequence<T>, IReadOnlyList<T>, IGuardedValue<int>
{
    private readonly Inverse inverse;
    private T[] items = [];
    private int head;
    private int length;

    /// <summary>An undo takes its change off again, so that a waiter's own changes leave no trace.</summary>
    private int changes;

    public LockedSequence(CollectionGuard guard)
        : base(guard) => (guard.Counter, inverse) = (this, new(this));

    private enum Change
    {
        Inserted = 1,
        Removed,
        Replaced,
        Spliced,
    }

    public override int Count => length;

    public override int Capacity
    {
        get => items.Length;
        set
        {
            if (value != items.Length)
            {
                MoveTo(new T[value], 0);
            }
        }
    }

    public override (object? Contents, int Changes) Version => (null, changes);

    public override IReadOnlyList<T> View => this;

    public override T this[int index]
    {
        get => (uint)index < (uint)length ? items[head + index] : throw Enumerators.Modified();
        set
        {
            Log(Change.Replaced, index, this[index]);
            items[head + index] = value;
        }
    }

    public override void Add(T item)
    {
        MakeRoomBehind(1);
        Log(Change.Inserted, length, 0);
        items[head + length++] = item;
    }

    public override void Insert(int index, T item)
    {
        Resize(index, 0, 1)[0] = item;
        Log(Change.Inserted, index, 0);
    }

    public override T RemoveAt(int index)
    {
        var item = this[index];
        Log(Change.Removed, index, item);
        if (index == 0 || index == length - 1)
        {
            items[head + index] = default!;
            (head, length) = (index == 0 ? head + 1 : head, length - 1);
        }
        else
        {
            Resize(index, 1, 0);
        }

        return item;
    }

    public override void Splice(int index, int count, T[] added)
    {
        var removed = Slice(index, count);
        added.CopyTo(Resize(index, count, added.Length));
        Log(Change.Spliced, index, (removed, added.Length));
    }

    public override T[] Slice(int index, int count) => items.AsSpan(head, length).Slice(index, count).ToArray();

    public override T[] Glimpse() => [.. items.Skip(head).Take(length)];

    public IEnumerator<T> GetEnumerator()
    {
        for (var i = 0; i < length; i++)
        {
            yield return items[head + i];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    int IGuardedValue<int>.Current(LockNode node) => length;

    /// <summary>While a change is uncommitted the count is unknown, which differs from any that was seen.</summary>
    bool IGuardedValue<int>.TryGetReplaced(ref UndoEntry entry, out int replaced)
    {
        replaced = -1;
        return true;
    }

    private void Log<TOld>(Change change, int index, TOld old)
    {
        Guard.Log(inverse, old, ((long)index << 3) | (long)change);
        changes++;
    }

    private void Undo(ref UndoEntry entry)
    {
        var index = (int)(entry.Place >> 3);
        changes--;
        switch ((Change)(entry.Place & 7))
        {
            case Change.Inserted:
                Resize(index, 1, 0);
                break;
            case Change.Removed:
                Resize(index, 0, 1)[0] = entry.Load<T>();
                break;
            case Change.Replaced:
                items[head + index] = entry.Load<T>();
                break;
            default:
                var (removed, added) = entry.Load<(T[], int)>();
                removed.CopyTo(Resize(index, added, removed.Length));
                break;
        }
    }

    /// <summary>Gives a range another length, and returns it to be filled. At either end that moves no other element.</summary>
    private Span<T> Resize(int index, int from, int to)
    {
        var growth = to - from;
        if (index == 0 && from < length)
        {
            if (head < growth)
            {
                MoveTo(new T[checked((length + growth) * 2)], growth + (length / 2));
            }

            items.AsSpan(head, from).Clear();
            head -= growth;
        }
        else
        {
            MakeRoomBehind(growth);
            items.AsSpan(head + index + from, length - index - from).CopyTo(items.AsSpan(head + index + to));
            items.AsSpan(head + length + Math.Min(growth, 0), Math.Max(-growth, 0)).Clear();
        }

        length += growth;
        return items.AsSpan(head + index, to);
    }

    private void MakeRoomBehind(int more)
    {
        if (more > items.Length - head - length)
        {
            var needed = checked(length + more);
            MoveTo(needed <= items.Length / 2 ? items : new T[Math.Max(needed, (int)Math.Clamp(items.Length * 2L, 4, Array.MaxLength))], 0);
        }
    }

    private void MoveTo(T[] target, int start)
    {
        items.AsSpan(head, length).CopyTo(target.AsSpan(start));
        if (target == items)
        {
            items.AsSpan(start + length).Clear();
        }

        (items, head) = (target, start);
    }

    private sealed class Inverse(LockedSequence<T> sequence) : Restorer
    {
        public override void Restore(ref UndoEntry entry) => sequence.Undo(ref entry);
    }
}
