using System.Collections.Concurrent;

namespace Booking;

public sealed record Charge(int Receipt, string Guest, decimal Amount);

public sealed class PaymentDeclinedException(string guest) : Exception($"The card of {guest} was declined.");

public interface IPayments
{
    /// <summary>Returns the number of the receipt.</summary>
    Task<int> ChargeAsync(string guest, decimal amount);
}

/// <summary>Stands in for a payment provider. It is slow, declines anyone called "broke", and keeps a statement.</summary>
public sealed class DemoPayments : IPayments
{
    private readonly ConcurrentQueue<Charge> charges = new();
    private int receipts;

    public IReadOnlyList<Charge> Statement => [.. charges];

    public async Task<int> ChargeAsync(string guest, decimal amount)
    {
        await Task.Delay(10);
        if (guest == "broke")
        {
            throw new PaymentDeclinedException(guest);
        }

        var receipt = Interlocked.Increment(ref receipts);
        charges.Enqueue(new Charge(receipt, guest, amount));
        return receipt;
    }
}
