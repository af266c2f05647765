using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Transactions;

/// <summary>
/// Gives resources to managers, for one context. An access binds a resource for ever. A planned lock only reserves it to
/// the end of the attempt, and so does an access by a transaction that named no manager, which may yet move to another.
/// </summary>
internal sealed class Binding
{
    private const int KeptCapacity = 1024;

    /// <summary>Ancestors come before their descendants.</summary>
    private List<(LockNode Node, Reservation Reservation)> reserved = [];

    /// <summary>Where the next attempt runs, if this one has found that it is under the wrong manager.</summary>
    private TransactionManager? destination;

    /// <summary>Whether the transaction named no manager, and has not had to start again for one.</summary>
    public bool MayMove { get; set; }

    public bool HasWork { get; private set; }

    public static TransactionManager? ManagerOf(LockNode node) =>
        node.Manager is var owner && owner is Reservation reservation ? reservation.Manager : (TransactionManager?)owner;

    /// <summary>Notes an access. A two-phase node takes its ancestors along, so that no autocommit bypasses the manager.</summary>
    public static void Use(TransactionContext context, LockNode node)
    {
        if (node.Manager != context.Manager || context.Takes(SlowPaths.Reserved))
        {
            ClaimChain(context, node, isUsed: true);
        }
    }

    /// <summary>Readies a node and its ancestors for a planned lock.</summary>
    public static void Reserve(TransactionContext context, LockNode node)
    {
        if (node.Manager != context.Manager)
        {
            ClaimChain(context, node, isUsed: false);
        }
    }

    /// <summary>Readies one node to be locked.</summary>
    public static void Claim(TransactionContext context, LockNode node, bool isUsed)
    {
        if (node.Manager == context.Manager)
        {
            return;
        }

        if (node.Resource is not IResource)
        {
            // An entry or a gap follows its dictionary, which has been claimed before it.
            node.Manager = node.Parent?.Manager as TransactionManager ?? node.Manager;
            return;
        }

        while (context.Binding.TryClaim(context, node, isUsed) is { } other)
        {
            MoveTo(context, other, Misuse.OtherManager(node));
        }
    }

    /// <summary>Whether a plan may lock the node. A transaction that has done nothing yet moves to its manager.</summary>
    public static bool IsOpenTo(TransactionContext context, LockNode node)
    {
        if (node.Manager == context.Manager || OwnerOf(node) is not { } owner || owner == context.Manager)
        {
            return true;
        }

        var moves = context.Binding.MayMove && IsIdle(context) && !HasListedOwned(context);
        if (moves)
        {
            MoveInPlace(context, owner);
        }

        return moves;
    }

    /// <summary>Goes on under another manager, at once or in another attempt, or throws if the transaction has its own.</summary>
    public static void MoveTo(TransactionContext context, TransactionManager other, Exception refusal)
    {
        var binding = context.Binding;
        if (!binding.MayMove)
        {
            throw refusal;
        }

        if (!IsIdle(context))
        {
            (binding.destination, binding.HasWork, binding.MayMove) = (other, true, false);
            throw context.Abort(new AbortReason(AbortCause.OtherManager, refusal.Message));
        }

        MoveInPlace(context, other);
    }

    /// <summary>Before the attempt's locks go: what it constructed follows it to its next manager.</summary>
    public void BeforeRelease(TransactionContext context)
    {
        if (destination is not null)
        {
            GiveConstructed(context, destination);
        }
    }

    /// <summary>After the attempt's locks have gone: binds what was used, and frees the rest.</summary>
    public void AfterRelease(TransactionContext context)
    {
        for (var i = reserved.Count - 1; i >= 0; i--)
        {
            var (node, reservation) = reserved[i];
            using (Latch.Enter(node))
            {
                reservation.Holders--;
                reservation.LastHolder = null;
                if (node.Manager == reservation)
                {
                    node.Manager = reservation.IsUsed && destination is null ? reservation.Manager
                        : reservation.Holders > 0 ? reservation
                        : null;
                }
            }
        }

        reserved = reserved.Capacity > KeptCapacity ? [] : reserved;
        reserved.Clear();
        if (destination is not null)
        {
            Switch(context, destination);
        }

        (destination, HasWork) = (null, false);
    }

    private static TransactionManager? OwnerOf(LockNode node) =>
        ManagerOf(Autocommit.OwnedLevel(Nodes.ResourceOf(node)));

    private static void ClaimChain(TransactionContext context, LockNode node, bool isUsed)
    {
        var hasChain = !node.Is(NodeTraits.Tree | NodeTraits.Engine) && !context.Made(node);
        if (hasChain)
        {
            Nodes.Resolve(context, node);
        }

        Stack<LockNode>? lacking = null;
        for (var level = node; level is not null; level = hasChain ? level.Parent : null)
        {
            if (!IsClaimed(context, level, isUsed))
            {
                (lacking ??= new()).Push(level);
            }
        }

        while (lacking?.TryPop(out var highest) == true)
        {
            Claim(context, highest, isUsed);
        }
    }

    private static bool IsClaimed(TransactionContext context, LockNode node, bool isUsed) =>
        node.Manager is var owner && (owner == context.Manager
            || (owner is Reservation reservation && reservation.LastHolder == context && (reservation.IsUsed || !isUsed)));

    /// <summary>Whether nothing that the attempt has done ties it to its manager.</summary>
    private static bool IsIdle(TransactionContext context)
    {
        for (var i = 0; i < context.Locks.Count; i++)
        {
            if (!context.Locks[i].Is(HoldTraits.Fresh) || context.Locks[i].Node.Queue is not null)
            {
                return false;
            }
        }

        return context is { Binding.HasWork: false, Pins.Count: 0, IsJoined: false, Control.HasAccessed: false };
    }

    private static bool HasListedOwned(TransactionContext context)
    {
        for (var i = 0; i < context.Requests.Count; i++)
        {
            if (context.Requests[i].Node.Manager is not null)
            {
                return true;
            }
        }

        return false;
    }

    private static void MoveInPlace(TransactionContext context, TransactionManager manager)
    {
        GiveConstructed(context, manager);
        context.Control.RollBack();
        Switch(context, manager);
        context.Log?.Began();
        context.Control.Start();
    }

    private static void GiveConstructed(TransactionContext context, TransactionManager manager)
    {
        for (var i = 0; i < context.Locks.Count; i++)
        {
            if (context.Locks[i].Is(HoldTraits.Fresh))
            {
                context.Locks[i].Node.Manager = manager;
            }
        }
    }

    private static void Switch(TransactionContext context, TransactionManager manager)
    {
        context.WorkFor(manager);
        context.Timestamp = manager.Graph.NextTimestamp();
        context.Control.OnManagerChanged();
    }

    /// <summary>Returns the other manager that has the node, if one does.</summary>
    private TransactionManager? TryClaim(TransactionContext context, LockNode node, bool isUsed)
    {
        // The latch orders this after any write outside a transaction that found the resource unowned.
        using (Latch.Enter(node))
        {
            if (ManagerOf(node) is { } owner && owner != context.Manager)
            {
                return owner;
            }

            if (node.Manager == context.Manager || (isUsed && !MayMove))
            {
                node.Manager = context.Manager;
                return null;
            }

            var reservation = (Reservation)(node.Manager ??= new Reservation(context.Manager));
            if (reservation.LastHolder != context)
            {
                (reservation.LastHolder, HasWork) = (context, true);
                reservation.Holders++;
                reserved.Add((node, reservation));
            }

            if (!(reservation.IsUsed |= isUsed))
            {
                context.Take(SlowPaths.Reserved);
            }

            return null;
        }
    }

    /// <summary>A node's manager for as long as some attempt has reserved it. The node's latch guards it.</summary>
    private sealed class Reservation(TransactionManager manager)
    {
        public TransactionManager Manager { get; } = manager;

        public int Holders { get; set; }

        /// <summary>Spares one attempt from being counted at each of its accesses.</summary>
        public TransactionContext? LastHolder { get; set; }

        public bool IsUsed { get; set; }
    }
}
