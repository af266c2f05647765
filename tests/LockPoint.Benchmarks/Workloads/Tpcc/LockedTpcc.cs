namespace LockPoint.Benchmarks.Tpcc;

internal sealed class GlobalLockTpcc(int picks, int microseconds) : TpccContender(picks)
{
    private readonly PlainStore store = new();
    private readonly Lock gate = new();

    protected override void Place(NewOrder request)
    {
        if (!PlainStore.Accepts(request)) return;
        lock (gate)
        {
            store.Place(request);
            Spin.For(microseconds);
        }
    }

    protected override void Pay(Payment payment)
    {
        lock (gate)
        {
            store.Pay(payment);
            Spin.For(microseconds);
        }
    }

    protected override Tables Copy() => store.Copy();
}

/// <summary>
/// A lock for each row, in one order: district, customer, stock by number, warehouse. The warehouse is the most
/// wanted, so it comes last, and nobody waits while holding it.
/// </summary>
internal sealed class FineLockTpcc(int picks) : TpccContender(picks)
{
    private readonly PlainStore store = new();
    private readonly LockArray districts = new(Catalog.Districts);
    private readonly LockArray customers = new(Catalog.Customers);
    private readonly LockArray stock = new(Catalog.Stocks);
    private readonly LockArray warehouses = new(Catalog.Warehouses);

    protected override void Place(NewOrder request)
    {
        if (!PlainStore.Accepts(request)) return;
        Span<int> rows = stackalloc int[request.Lines.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            rows[i] = request.Lines[i].Stock;
        }

        lock (districts[request.District])
        {
            using var held = stock.Enter(rows);
            store.Place(request);
        }
    }

    protected override void Pay(Payment payment)
    {
        using var district = districts[payment.District].EnterScope();
        using var customer = customers[payment.Customer].EnterScope();
        using var warehouse = warehouses[payment.Warehouse].EnterScope();
        store.Pay(payment);
    }

    protected override Tables Copy() => store.Copy();
}
