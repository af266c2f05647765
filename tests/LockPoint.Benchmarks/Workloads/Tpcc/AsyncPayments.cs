namespace LockPoint.Benchmarks.Tpcc;

/// <summary>What a payment awaits after its writes, while it still holds its locks.</summary>
internal enum Pause
{
    Yield,
    Delay,
}

/// <summary>Payments alone. Each writes its warehouse, so no more can overlap than there are warehouses.</summary>
internal abstract class AsyncPayments(int picks) : AsyncContender
{
    private readonly Seeds seeds = new(picks);

    public sealed override ValueTask OperateAsync(int first, int second) => PayAsync(Draw(seeds.Next(first)));

    public sealed override bool IsIntact()
    {
        var serial = new PlainStore();
        foreach (var seed in seeds.Issued)
        {
            serial.Pay(Draw(seed));
        }

        return Consistency.Holds(Copy(), serial.Copy());
    }

    protected abstract ValueTask PayAsync(Payment payment);

    protected abstract Tables Copy();

    private static Payment Draw(Dice dice) => Requests.Payment(ref dice);
}

internal sealed class TransactionalPayments(int picks, Pause pause) : AsyncPayments(picks)
{
    private readonly GuardedStore store = new(new LockManager());

    protected override ValueTask PayAsync(Payment payment) => store.PayAsync(payment, pause);

    protected override Tables Copy() => store.Copy();
}

internal sealed class SemaphorePayments(int picks, Pause pause) : AsyncPayments(picks), IDisposable
{
    private readonly PlainStore store = new();
    private readonly SemaphoreSlim gate = new(1, 1);

    public void Dispose() => gate.Dispose();

    protected override async ValueTask PayAsync(Payment payment)
    {
        await gate.WaitAsync();
        try
        {
            store.Pay(payment);
            if (pause == Pause.Yield) await Task.Yield();
            else await Task.Delay(1);
        }
        finally
        {
            gate.Release();
        }
    }

    protected override Tables Copy() => store.Copy();
}
