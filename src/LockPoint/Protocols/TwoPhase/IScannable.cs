using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>A collection, which a weaker isolation level scans under locks on its elements and not on itself.</summary>
internal interface IScannable
{
    void PlanScan(TransactionContext context);
}
