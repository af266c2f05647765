using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>Locks that a plan asks for. What a comparer throws is left for the body to find, if it gets that far.</summary>
internal sealed class PlannedSequence(LockSequence locks) : LockSequence
{
    public override bool RequestNext(TransactionContext context)
    {
        try
        {
            return locks.RequestNext(context);
        }
        catch (Exception error) when (error is not TransactionAbortedException)
        {
            return false;
        }
    }
}
