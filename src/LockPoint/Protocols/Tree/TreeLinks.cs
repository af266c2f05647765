using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>
/// Finds a tree node's parent. A declared parent is final. Otherwise the node only remembers who last linked to
/// it, and that is believed when the parent, held, confirms it.
/// </summary>
internal static class TreeLinks
{
    public static void NoteLink(LockNode parent, LockNode child)
    {
        if (child.Parent != parent && ((IResource)child.Resource!).Parent is null)
        {
            child.Parent = parent;
        }
    }

    /// <summary>The hold of the node's parent, or -1 if it is not held.</summary>
    public static int HeldParent(TreeLocking tree, LockNode node)
    {
        var locks = tree.Context.Locks;
        Nodes.Resolve(tree.Context, node);
        if (node.Parent is { } likely && locks.Find(likely) is >= 0 and var index && IsHeldParent(locks[index], node))
        {
            return index;
        }

        index = locks.Count - 1;
        while (index >= tree.FirstLive && !IsHeldParent(locks[index], node))
        {
            index--;
        }

        return index >= tree.FirstLive ? index : -1;
    }

    /// <summary>
    /// Requests the node, or the next of the nodes between it and a held ancestor. False if there is no such
    /// ancestor, or the way down passes a node that has been released.
    /// </summary>
    public static bool TryRequestPath(TreeLocking tree, LockNode node, RequestKind kind)
    {
        var (context, locks) = (tree.Context, tree.Context.Locks);
        if (!tree.HasAcquired || HeldParent(tree, node) >= 0)
        {
            context.Requests.Add(node, Mode.X, kind);
            return true;
        }

        var path = new List<LockNode> { node };
        var seen = new HashSet<LockNode> { node };
        while (path[^1].Parent is { } parent && locks.Find(parent) < 0 && seen.Add(parent))
        {
            path.Add(parent);
            if (HeldParent(tree, parent) >= 0)
            {
                // Below a link that can change, each step must be confirmed under the lock before it.
                var step = path.Count - 1;
                do
                {
                    context.Requests.Add(path[step], Mode.X, kind, depth: path.Count - step);
                }
                while (--step >= 0 && path[step].Is(NodeTraits.DeclaresParent));
                return true;
            }
        }

        return false;
    }

    private static bool IsHeldParent(in Hold hold, LockNode child) =>
        hold.Mode != Mode.None
        && ((child.Is(NodeTraits.DeclaresParent) && child.Parent == hold.Node)
            || (hold.Node.Resource is IResource parent && parent.LinksTo((IResource)child.Resource!)));
}
