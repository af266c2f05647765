using LockPoint.Resources;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>The state of one node of a linked list. The links of a ring's end have no node.</summary>
internal abstract class Links<T>(GuardedLinkedListNode<T>? node) : Restorer
{
    public GuardedLinkedListNode<T>? Node { get; } = node;

    /// <summary>The ring that it is in, or was last in. Setting it is a write under that ring's guard.</summary>
    public abstract Ring<T> Home { get; set; }

    /// <summary>Null while it is in no ring.</summary>
    public abstract Links<T>? Next { get; }

    public abstract Links<T>? Previous { get; }

    public abstract T Value { get; set; }

    /// <summary>What is in place, with no lock: for a debugger, or as a hint of which guard to enter.</summary>
    public abstract (Ring<T> Home, Links<T>? Next, T Value) Glimpse { get; }
}

/// <summary>The nodes of a linked list, in a ring that <see cref="End"/> closes. Whoever uses it has entered the guard.</summary>
internal abstract class Ring<T>(GuardedLinkedList<T> list, CollectionGuard guard)
{
    public GuardedLinkedList<T> List { get; } = list;

    public CollectionGuard Guard { get; } = guard;

    public Links<T> End { get; private set; } = null!;

    public abstract int Count { get; }

    /// <summary>Differs after each change of the links.</summary>
    public abstract int Changes { get; }

    public Links<T> First => End.Next ?? End;

    public Links<T> Last => End.Previous ?? End;

    public static Ring<T> For(GuardedLinkedList<T> list, CollectionGuard guard)
    {
        Ring<T> ring = guard.IsVersioned ? new VersionedRing<T>(list, guard) : new LockedRing<T>(list, guard);
        ring.End = ring.NewLinks(null, default!);
        return ring;
    }

    public abstract Links<T> NewLinks(GuardedLinkedListNode<T>? node, T value);

    /// <summary>Puts in links that are in no ring, and have this one as their home.</summary>
    public abstract void Attach(Links<T> links, Links<T> previous);

    public abstract void Detach(Links<T> links);

    public IEnumerable<Links<T>> Forwards()
    {
        for (var links = First; links != End; links = links.Next ?? throw Enumerators.Modified())
        {
            yield return links;
        }
    }

    public IEnumerable<Links<T>> Backwards()
    {
        for (var links = Last; links != End; links = links.Previous ?? throw Enumerators.Modified())
        {
            yield return links;
        }
    }

    /// <summary>A change that is under way may leave a loop that misses the end.</summary>
    public T[] Glimpse()
    {
        var (all, seen) = (new List<T>(), new HashSet<Links<T>>());
        for (var links = End.Glimpse.Next; links?.Node is not null && seen.Add(links); links = links.Glimpse.Next)
        {
            all.Add(links.Glimpse.Value);
        }

        return [.. all];
    }

    /// <summary>The links of a node that is in this ring. Only under this ring's guard can a node come or go.</summary>
    public Links<T> Own(GuardedLinkedListNode<T> node) =>
        node.Links is { } links && IsOfMyScheme(links) && links.Home == this && links.Next is not null
            ? links
            : throw new InvalidOperationException("The node does not belong to this list.");

    /// <summary>Adds a new node after another.</summary>
    public GuardedLinkedListNode<T> Add(T value, Links<T> previous)
    {
        var node = new GuardedLinkedListNode<T>(this, value);
        Attach(node.Links!, previous);
        return node;
    }

    /// <summary>Makes this ring the home of a node that is in none, and puts it after another. Its last home's lock covers it until then.</summary>
    public void Link(GuardedLinkedListNode<T> node, Links<T> previous)
    {
        var links = node.LinksFor(this);
        if (!IsOfMyScheme(links))
        {
            throw new InvalidOperationException("The node has been in a list of another scheme. Add its value instead.");
        }

        var home = links.Home;
        while (home != this && home.Guard.Run(Use.Update, links, 0, static (links, _) => links.Home) is var now && now != home)
        {
            home = now;
        }

        if (links.Next is not null)
        {
            throw new InvalidOperationException("The node already belongs to a list.");
        }

        if (home != this)
        {
            links.Home = this;
        }

        Attach(links, previous);
    }

    private bool IsOfMyScheme(Links<T> links) =>
        links.Glimpse.Home is var home && (home == this || Nodes.SchemeOf(home.Guard.Node) == Nodes.SchemeOf(Guard.Node));
}
