using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>The state of one node of a linked list. The links of a ring's end have no node.</summary>
internal sealed class Links<T>(Ring<T> ring, GuardedLinkedListNode<T>? node, T value)
{
    public GuardedLinkedListNode<T>? Node { get; } = node;

    /// <summary>The ring that it is in, or was last in.</summary>
    public Cell<Ring<T>> Home { get; } = ring.Guard.NewCell(ring);

    /// <summary>Null while it is in no ring.</summary>
    public Cell<Links<T>?> Next { get; } = ring.Guard.NewCell<Links<T>?>(null);

    public Cell<Links<T>?> Previous { get; } = ring.Guard.NewCell<Links<T>?>(null);

    public Cell<T> Value { get; } = ring.Guard.NewCell(value);

    public bool IsLinked => Next.Get() is not null;

    public bool Assign(T next)
    {
        Value.Set(Home.Get().Guard, next);
        return true;
    }
}

/// <summary>The nodes of a linked list, in a ring that <see cref="End"/> closes. Whoever uses it has entered the guard.</summary>
internal sealed class Ring<T> : IGuardedValue<int>
{
    /// <summary>Every change of the links writes it, so that two such changes conflict under any scheme.</summary>
    private readonly Cell<(int Count, int Changes)> size;

    public Ring(GuardedLinkedList<T> list, CollectionGuard guard)
    {
        (List, Guard, size, guard.Counter) = (list, guard, guard.NewRoot((0, 0)), this);
        End = new(this, null, default!);
    }

    public GuardedLinkedList<T> List { get; }

    public CollectionGuard Guard { get; }

    public Links<T> End { get; }

    public int Count => size.Get().Count;

    public int Changes => size.Get().Changes;

    public Links<T> First => End.Next.Get() ?? End;

    public Links<T> Last => End.Previous.Get() ?? End;

    public IEnumerable<Links<T>> Forwards()
    {
        for (var links = First; links != End; links = links.Next.Get() ?? throw Enumerators.Modified())
        {
            yield return links;
        }
    }

    public IEnumerable<Links<T>> Backwards()
    {
        for (var links = Last; links != End; links = links.Previous.Get() ?? throw Enumerators.Modified())
        {
            yield return links;
        }
    }

    public T[] Glimpse()
    {
        var all = new List<T>();
        for (var links = End.Next.Glimpse; links?.Node is not null && all.Count < size.Glimpse.Count; links = links.Next.Glimpse)
        {
            all.Add(links.Value.Glimpse);
        }

        return [.. all];
    }

    /// <summary>The links of a node that is in this ring. Only under this ring's guard can a node come or go.</summary>
    public Links<T> Own(GuardedLinkedListNode<T> node) =>
        node.Links is { } links && IsOfMyScheme(links) && links.Home.Get() == this && links.IsLinked
            ? links
            : throw new InvalidOperationException("The node does not belong to this list.");

    /// <summary>Links a node that is in no list, between two neighbours.</summary>
    public void Link(GuardedLinkedListNode<T> node, Links<T> previous, Links<T> next)
    {
        var links = Claim(node);
        links.Previous.Set(Guard, previous);
        links.Next.Set(Guard, next);
        previous.Next.Set(Guard, links);
        next.Previous.Set(Guard, links);
        Resize(+1);
    }

    public void Unlink(Links<T> links)
    {
        var (previous, next) = (links.Previous.Get()!, links.Next.Get()!);
        previous.Next.Set(Guard, next);
        next.Previous.Set(Guard, previous);
        links.Next.Set(Guard, null);
        links.Previous.Set(Guard, null);
        Resize(-1);
    }

    int IGuardedValue<int>.Current(LockNode node) => size.Glimpse.Count;

    bool IGuardedValue<int>.TryGetReplaced(ref UndoEntry entry, out int replaced)
    {
        replaced = entry.Restorer == size ? entry.Load<(int Count, int)>().Count : 0;
        return entry.Restorer == size;
    }

    private void Resize(int growth)
    {
        var (count, changes) = size.Get();
        size.Set(Guard, (count + growth, changes + 1));
    }

    private bool IsOfMyScheme(Links<T> links) => Nodes.SchemeOf(links.Home.Glimpse.Guard.Node) == Nodes.SchemeOf(Guard.Node);

    /// <summary>Makes this ring the home of a node that is in none. Its last home's lock covers it until then.</summary>
    private Links<T> Claim(GuardedLinkedListNode<T> node)
    {
        var links = node.LinksFor(this);
        if (!IsOfMyScheme(links))
        {
            throw new InvalidOperationException("The node has been in a list of another scheme. Add its value instead.");
        }

        var home = links.Home.Get();
        while (home != this && home.Guard.Run(Use.Update, links, 0, static (links, _) => links.Home.Get()) is var now && now != home)
        {
            home = now;
        }

        if (links.IsLinked)
        {
            throw new InvalidOperationException("The node already belongs to a list.");
        }

        if (home != this)
        {
            links.Home.Set(home.Guard, this);
        }

        return links;
    }
}
