using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Transactions;

/// <summary>Decides who protects a write or a scan outside any transaction.</summary>
internal static class Autocommit
{
    /// <summary>What messages, traces and recordings call such a transaction.</summary>
    public const string Name = "A lone access";

    /// <summary>
    /// The node whose manager runs the access as a transaction. If it has none, no transaction has reached the
    /// resource, and none can while this node's latch is held. So initialising a resource gives it to no manager.
    /// </summary>
    public static LockNode OwnedLevel(LockNode node) =>
        node.Manager is not null || node.Is(NodeTraits.Tree | NodeTraits.Engine) ? node : OwnedAncestorOrRoot(node);

    /// <summary>The manager that must run the access. If there is none, the caller has the latch that keeps them all out.</summary>
    public static TransactionManager? ManagerOrLatch(LockNode node, out Latch latch)
    {
        while (true)
        {
            var level = OwnedLevel(node);
            if (Binding.ManagerOf(level) is { } manager)
            {
                latch = default;
                return manager;
            }

            // A reservation may have ended since the search, which then stopped too low.
            latch = Latch.Enter(level);
            if (level.Manager is null && (level.Is(NodeTraits.Tree | NodeTraits.Engine) || IsTopmost(level)))
            {
                return null;
            }

            latch.Dispose();
        }
    }

    /// <summary>Runs one access as a transaction of its own, under a protocol of the node's scheme.</summary>
    public static TResult Run<TState, TResult>(
        TransactionManager manager,
        LockNode node,
        TState state,
        Func<TransactionContext, TState, TResult> access,
        TransactionTraits traits = TransactionTraits.SelfContained) =>
        Call.Run(manager, ProtocolFor(Nodes.SchemeOf(node)), traits, Name, state, access, default);

    public static Protocol ProtocolFor(Scheme scheme) => scheme switch
    {
        Scheme.Tree => Protocol.Tree,
        Scheme.Timestamp => Protocol.TimestampOrdering,
        Scheme.Optimistic => Protocol.Optimistic,
        Scheme.Multiversion => Protocol.MultiversionTimestamp,
        Scheme.TwoVersion => Protocol.TwoVersionLocking,
        _ => Protocol.StrictTwoPhase,
    };

    private static bool IsTopmost(LockNode node) => ((IResource)node.Resource!).Parent is null or IKeyedResource;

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
