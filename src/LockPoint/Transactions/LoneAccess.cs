using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>Decides who protects a guarded access outside any transaction.</summary>
internal static class LoneAccess
{
    /// <summary>
    /// The node whose manager runs the access as a transaction. If it has none, no transaction has reached the
    /// resource, and none can while this node's latch is held. So initialising a resource gives it to no manager.
    /// </summary>
    public static LockNode Gatekeeper(LockNode node) =>
        node.Manager is not null || node.Is(NodeTraits.Tree) ? node : OwnedAncestorOrRoot(node);

    private static LockNode OwnedAncestorOrRoot(LockNode node)
    {
        foreach (var ancestor in Nodes.DeclaredChain(node))
        {
            node = ancestor;
            if (node.Manager is not null)
            {
                break;
            }
        }

        return node;
    }
}
