namespace LockPoint.Benchmarks.Tpcc;

/// <summary>It is nobody's parent: every payment writes it, and that lock would cover all its stock too.</summary>
[Resource]
internal sealed partial class Warehouse
{
    [Guarded] public partial decimal Ytd { get; set; }
}

[Resource]
internal sealed partial class District
{
    public District()
    {
        Orders = new(this);
        History = new(this);
    }

    [Guarded] public partial decimal Ytd { get; set; }

    [Guarded] public partial int NextOrder { get; set; }

    [Guarded] public partial int NextPayment { get; set; }

    public GuardedDictionary<int, Order> Orders { get; }

    public GuardedDictionary<int, Payment> History { get; }

    public DistrictCopy Copy() => new(Ytd, NextOrder, NextPayment, Orders.ToDictionary(), History.ToDictionary());
}

[Resource]
internal sealed partial class Customer
{
    [Guarded] public partial decimal Balance { get; set; }

    [Guarded] public partial decimal YtdPayment { get; set; }

    [Guarded] public partial int Payments { get; set; }
}

[Resource]
internal sealed partial class Stock
{
    [Guarded] public partial int Quantity { get; set; }

    [Guarded] public partial int Ytd { get; set; }

    [Guarded] public partial int Orders { get; set; }

    [Guarded] public partial int RemoteOrders { get; set; }
}
