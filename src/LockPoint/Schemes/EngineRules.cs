using LockPoint.Locking;
using LockPoint.Transactions;
using LockPoint.Transactions.Protocols;

namespace LockPoint.Schemes;

/// <summary>An engine takes no lock calls and can keep no contract. A plan only tells it what is about to be used.</summary>
internal sealed class EngineRules : LockRules
{
    public static readonly EngineRules Instance = new();

    public override void RequestLock(TransactionContext context, LockNode node, Mode mode) => throw Violation.LockCallWithoutLocks(context, node);

    public override void RequestUpgrade(TransactionContext context, LockNode node, Mode mode) => throw Violation.LockCallWithoutLocks(context, node);

    public override void Release(TransactionContext context, LockNode node, Mode mode) => throw Violation.LockCallWithoutLocks(context, node);

    public override bool RequestAccess(TransactionContext context, LockNode node, Mode mode, string member) =>
        context.Made(node) ? false : throw Violation.LockCallWithoutLocks(context, node);

    public override void RequestPlanned(TransactionContext context, LockNode node, Mode mode)
    {
        if (context.Engine!.Serves(node) && !mode.IsIntention() && !context.Made(node))
        {
            context.Engine.Plan((SchemeNode)node, mode);
        }
    }

    public override void ReleaseUnneeded(TransactionContext context)
    {
        // Whatever an engine holds, it holds to the end.
    }
}
