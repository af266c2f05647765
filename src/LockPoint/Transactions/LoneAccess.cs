using LockPoint.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>Decides who protects a guarded access outside any transaction.</summary>
internal static class LoneAccess
{
    public const string Name = "A lone access";

    /// <summary>
    /// The node whose manager runs the access as a transaction. If it has none, no transaction has reached the
    /// resource, and none can while this node's latch is held. So initialising a resource gives it to no manager.
    /// </summary>
    public static LockNode Gatekeeper(LockNode node) =>
        node.Manager is not null || node.Is(NodeTraits.Tree | NodeTraits.Engine) ? node : OwnedAncestorOrRoot(node);

    /// <summary>Runs one access as a transaction of its own, under a protocol of the node's scheme.</summary>
    public static TResult Run<TState, TResult>(LockNode gatekeeper, LockNode node, bool writes, TState state, Func<Transaction, TState, TResult> access) =>
        ((LockManager)gatekeeper.Manager!).Run(
            state, access, ProtocolFor(Nodes.SchemeOf(node)), TransactionTraits.SelfContained | (writes ? 0 : TransactionTraits.ReadOnly), Name, default);

    public static Protocol ProtocolFor(Scheme scheme) => scheme switch
    {
        Scheme.Tree => Protocol.Tree,
        Scheme.Timestamp => Protocol.TimestampOrdering,
        Scheme.Optimistic => Protocol.Optimistic,
        Scheme.Multiversion => Protocol.MultiversionTimestamp,
        Scheme.TwoVersion => Protocol.TwoVersionLocking,
        _ => Protocol.StrictTwoPhase,
    };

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
