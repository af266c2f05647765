namespace LockPoint.Benchmarks.Tpcc;

/// <summary>TPC-C's new-order and payment, half of each.</summary>
internal abstract class TpccContender(int picks) : Contender
{
    private readonly Seeds seeds = new(picks);

    public sealed override void Operate(int first, int second)
    {
        var dice = seeds.Next(first);
        if (Requests.IsNewOrder(ref dice)) Place(Requests.NewOrder(ref dice));
        else Pay(Requests.Payment(ref dice));
    }

    public sealed override bool IsIntact()
    {
        var serial = new PlainStore();
        foreach (var seed in seeds.Issued)
        {
            var dice = seed;
            if (!Requests.IsNewOrder(ref dice))
            {
                serial.Pay(Requests.Payment(ref dice));
            }
            else if (Requests.NewOrder(ref dice) is var request && PlainStore.Accepts(request))
            {
                serial.Place(request);
            }
        }

        return Consistency.Holds(Copy(), serial.Copy());
    }

    protected abstract void Place(NewOrder request);

    protected abstract void Pay(Payment payment);

    protected abstract Tables Copy();
}
