using System.Diagnostics;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>Links that are cells, each with versions of its own.</summary>
internal sealed class VersionedRing<T>(GuardedLinkedList<T> list, CollectionGuard guard) : Ring<T>(list, guard)
{
    /// <summary>Every change of the links writes it, so that two such changes conflict under any scheme.</summary>
    private readonly Cell<(int Count, int Changes)> size = guard.NewRoot((0, 0));

    public override int Count => size.Value.Count;

    public override int Changes => size.Value.Changes;

    public override Links<T> NewLinks(GuardedLinkedListNode<T>? node, T value) => new VersionedLinks(this, node, value);

    public override void Attach(Links<T> links, Links<T> previous)
    {
        var next = previous.Next ?? End;
        Join(previous, links);
        Join(links, next);
        Resize(+1);
    }

    public override void Detach(Links<T> links)
    {
        Join(links.Previous, links.Next);
        Join(links, null);
        Join(null, links);
        Resize(-1);
    }

    private static void Join(Links<T>? first, Links<T>? second)
    {
        (first as VersionedLinks)?.After.Value = second;
        (second as VersionedLinks)?.Before.Value = first;
    }

    private void Resize(int growth)
    {
        var (count, changes) = size.Value;
        size.Value = (count + growth, changes + 1);
    }

    private sealed class VersionedLinks(Ring<T> ring, GuardedLinkedListNode<T>? node, T initial) : Links<T>(node)
    {
        private readonly Cell<Ring<T>> home = ring.Guard.NewCell(ring);
        private readonly Cell<T> element = ring.Guard.NewCell(initial);

        public Cell<Links<T>?> After { get; } = ring.Guard.NewCell<Links<T>?>(null);

        public Cell<Links<T>?> Before { get; } = ring.Guard.NewCell<Links<T>?>(null);

        public override Ring<T> Home
        {
            get => home.Value;
            set => home.Value = value;
        }

        public override Links<T>? Next => After.Value;

        public override Links<T>? Previous => Before.Value;

        public override T Value
        {
            get => element.Value;
            set => element.Value = value;
        }

        public override (Ring<T> Home, Links<T>? Next, T Value) Glimpse => (home.Glimpse, After.Glimpse, element.Glimpse);

        public override void Restore(ref UndoEntry entry) => throw new UnreachableException("The cells undo their own writes.");
    }
}
