using LockPoint.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Resources;

/// <summary>Connects resources to their lock nodes, and nodes to their parents.</summary>
internal static class Nodes
{
    public static LockNode Create(Scheme scheme, NodeTraits traits) => scheme switch
    {
        Scheme.TwoPhase => new LockNode(traits),
        Scheme.Tree => new LockNode(traits | NodeTraits.Tree),
        _ => new SchemeNode(scheme, traits),
    };

    /// <summary>The node of a resource that holds its own.</summary>
    public static LockNode Of(IResource resource)
    {
        ArgumentNullException.ThrowIfNull(resource);
        return resource.LockState.NodeOf(resource);
    }

    /// <summary>The node of any resource, a named one included.</summary>
    public static LockNode Of(ResourceUser user, IResource resource)
    {
        ArgumentNullException.ThrowIfNull(resource);
        return resource.LockState.KnownNode(resource) ?? (resource is IKeyedResource handle ? KeyTable.Pin(user, handle) : Of(resource));
    }

    /// <summary>The same for a lock call, which refuses a null key. A plan may not, and locks it like any other value.</summary>
    public static LockNode ToLock(ResourceUser user, IResource resource)
    {
        var node = Of(user, resource);
        for (var named = node as KeyedNode; named is not null; named = named.Parent as KeyedNode)
        {
            _ = named.Handle.MissingKey is { } key ? throw new ArgumentNullException(key, $"A key of {named.Handle.KeyKind} is null.") : 0;
        }

        return node;
    }

    /// <summary>The parent of a two-phase node. Afterwards <see cref="LockNode.Parent"/> is final all the way up.</summary>
    public static LockNode? ParentOf(ResourceUser user, LockNode node)
    {
        Resolve(user, node);
        return node.Parent;
    }

    public static void Resolve(ResourceUser user, LockNode node)
    {
        if (!node.Is(NodeTraits.Resolved))
        {
            ResolveChain(user, node);
        }
    }

    /// <summary>The node and its declared ancestors, up to the first that is named by keys. Nothing is remembered, as a constructor may not have set the parent yet.</summary>
    public static IEnumerable<LockNode> DeclaredChain(LockNode node)
    {
        var marker = node;
        var steps = 0;
        for (var current = node; current is not null;)
        {
            yield return current;
            current = ((IResource)current.Resource!).Parent is { } parent and not IKeyedResource ? Of(parent) : null;
            if (current == marker)
            {
                throw BadParent.Cycle(node);
            }

            if (int.IsPow2(++steps))
            {
                marker = current;
            }
        }
    }

    /// <summary>An entry, a gap or a cell is part of its collection.</summary>
    public static LockNode ResourceOf(LockNode node) => node.Resource is IResource ? node : node.Parent!;

    public static Scheme SchemeOf(LockNode node) =>
        (node as SchemeNode)?.Scheme ?? (node.Is(NodeTraits.Tree) ? Scheme.Tree : Scheme.TwoPhase);

    private static void ResolveChain(ResourceUser user, LockNode node)
    {
        var chain = new List<LockNode>();
        foreach (var link in DeclaredChain(node))
        {
            chain.Add(link);
            if (SchemeOf(link) != SchemeOf(node))
            {
                throw BadParent.OtherScheme(chain[^2].Name, link);
            }

            if (link.Is(NodeTraits.Resolved))
            {
                break;
            }
        }

        var top = chain[^1];
        if (!top.Is(NodeTraits.Resolved) && ((IResource)top.Resource!).Parent is IKeyedResource handle)
        {
            // Named locks are a manager's own, so this is where the resource gets its manager.
            user.Adopt(top);
            var parent = KeyTable.PinFor(user, handle, top);
            top.Parent = SchemeOf(top) == Scheme.TwoPhase ? parent : throw BadParent.OtherScheme(top.Name, parent);
        }

        top.Set(NodeTraits.Resolved);
        for (var i = chain.Count - 2; i >= 0; i--)
        {
            chain[i].Parent = chain[i + 1];
            chain[i].Set(NodeTraits.Resolved | NodeTraits.DeclaresParent);
        }
    }
}
