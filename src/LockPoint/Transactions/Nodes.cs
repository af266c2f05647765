using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>Connects resources to their lock nodes, and nodes to their parents and their manager.</summary>
internal static class Nodes
{
    public static LockNode Of(IResource resource)
    {
        ArgumentNullException.ThrowIfNull(resource);
        return resource.LockState.NodeOf(resource);
    }

    /// <summary>The parent of a two-phase node. Afterwards <see cref="LockNode.Parent"/> is final all the way up.</summary>
    public static LockNode? ParentOf(LockNode node)
    {
        Resolve(node);
        return node.Parent;
    }

    public static void Resolve(LockNode node)
    {
        if (!node.Is(NodeTraits.Resolved))
        {
            ResolveChain(node);
        }
    }

    /// <summary>The node and its declared ancestors. Nothing is remembered, as a constructor may not have set the parent yet.</summary>
    public static IEnumerable<LockNode> DeclaredChain(LockNode node)
    {
        var marker = node;
        var steps = 0;
        for (var current = node; current is not null;)
        {
            yield return current;
            current = ((IResource)current.Resource!).Parent is { } parent ? Of(parent) : null;
            if (current == marker)
            {
                throw Misuse.ParentCycle(node);
            }

            if (int.IsPow2(++steps))
            {
                marker = current;
            }
        }
    }

    /// <summary>Whether no other manager has the node, or the ancestors that must be locked with it.</summary>
    public static bool IsOpenTo(LockNode node, LockManager manager) => (node.Manager ?? LoneAccess.Gatekeeper(node).Manager ?? manager) == manager;

    public static void Adopt(LockNode node, LockManager manager)
    {
        if (node.Manager != manager)
        {
            AdoptUnderLatch(node, manager);
        }
    }

    private static void AdoptUnderLatch(LockNode node, LockManager manager)
    {
        // The latch orders this after any lone access that found the resource unowned.
        using (Latch.Enter(node))
        {
            if ((node.Manager ??= manager) != manager)
            {
                throw Misuse.OtherManager(node);
            }
        }
    }

    private static void ResolveChain(LockNode node)
    {
        var chain = new List<LockNode>();
        foreach (var link in DeclaredChain(node))
        {
            chain.Add(link);
            if (link.Is(NodeTraits.Tree) != node.Is(NodeTraits.Tree))
            {
                throw Protocols.Violation.ParentOfOtherScheme(chain[^2], link);
            }

            if (link.Is(NodeTraits.Resolved))
            {
                break;
            }
        }

        chain[^1].Set(NodeTraits.Resolved);
        for (var i = chain.Count - 2; i >= 0; i--)
        {
            chain[i].Parent = chain[i + 1];
            chain[i].Set(NodeTraits.Resolved | NodeTraits.DeclaresParent);
        }
    }
}
