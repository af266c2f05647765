using LockPoint.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions.Protocols;

/// <summary>
/// What a family of protocols allows. The <c>Request</c> methods check a wish and add its locks to the context's
/// requests; one that throws has added nothing.
/// </summary>
internal abstract class LockRules
{
    public abstract void RequestLock(TransactionContext context, LockNode node, Mode mode);

    /// <summary>Requests locks together with the intention locks above them, in the global order.</summary>
    public virtual void RequestLocks(TransactionContext context, List<LockNode> nodes, Mode mode) => throw Violation.NoGlobalOrder(context);

    public abstract void RequestUpgrade(TransactionContext context, LockNode node, Mode mode);

    /// <summary>Requests the next locks that an access needs. False once it is covered.</summary>
    public abstract bool RequestAccess(TransactionContext context, LockNode node, Mode mode, string member);

    /// <summary>Requests a planned lock if the protocol allows it now. The access may never happen, so this refuses nothing.</summary>
    public abstract void RequestPlanned(TransactionContext context, LockNode node, Mode mode);

    /// <summary>Downgrades a lock or, to <see cref="Mode.None"/>, releases it.</summary>
    public abstract void Release(TransactionContext context, LockNode node, Mode mode);

    /// <summary>Releases what the protocol allows of the locks that the context's requests do not name.</summary>
    public abstract void ReleaseUnneeded(TransactionContext context);

    /// <summary>
    /// Whether the body is proved correct for distinct resources, so that a broken rule only shows that two
    /// names were one. Keeping locks longer is then the answer, not an exception.
    /// </summary>
    protected static bool Forgives(TransactionContext context) => context.Has(TransactionTraits.NamesMayAlias);

    /// <summary>The exception for a lock that an earlier release forbids: a retry, if that release was not the user's mistake.</summary>
    protected static Exception AfterRelease(TransactionContext context, ProtocolViolationException violation) =>
        !context.KeepsAllLocks && context.FirstRelease is not null && (context.ReleasedByPlan || Forgives(context))
            ? context.Abort(new Doom(DoomCause.ReleasedTooEarly, violation.Message))
            : violation;

    public static void CheckScheme(TransactionContext context, LockNode node)
    {
        if (node.Is(NodeTraits.Tree) != (context.Protocol == Protocol.Tree) || node.Is(NodeTraits.Engine))
        {
            throw Violation.WrongScheme(context, node);
        }
    }
}
