namespace LockPoint.Benchmarks.Tpcc;

internal sealed class TransactionalTpcc(int picks, int microseconds) : TpccContender(picks)
{
    private readonly GuardedStore store = new(new LockManager());

    protected override void Place(NewOrder request)
    {
        try
        {
            store.Place(request, microseconds);
        }
        catch (UnusedItemException)
        {
            // The rollback is part of the workload.
        }
    }

    protected override void Pay(Payment payment) => store.Pay(payment, microseconds);

    protected override Tables Copy() => store.Copy();
}
