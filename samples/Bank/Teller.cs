using LockPoint;

namespace Banking;

internal sealed partial class Teller(LockManager manager)
{
    private int retries;

    public int Retries => retries;

    /// <summary>Moves money, unless there is too little of it.</summary>
    [Transaction]
    public bool Transfer(Transaction tx, Account from, Account to, decimal amount)
    {
        CountRetry(tx);
        if (from.Balance < amount) return false;
        from.Balance -= amount;
        to.Balance += amount;
        return true;
    }

    /// <summary>Sums the accounts under one hand-written lock, which covers them all.</summary>
    [Transaction]
    public decimal Audit(Transaction tx, Bank bank, Account[] accounts)
    {
        CountRetry(tx);
        tx.Lock(bank, LockMode.Shared);
        return accounts.Sum(account => account.Balance);
    }

    /// <summary>Takes the money, and then fails to deliver it.</summary>
    [Transaction]
    public void WireAbroad(Transaction tx, Account from, decimal amount)
    {
        from.Balance -= amount;
        throw new InvalidOperationException("the other bank refused the payment");
    }

    private void CountRetry(Transaction tx)
    {
        if (tx.Attempt > 1)
        {
            Interlocked.Increment(ref retries);
        }
    }
}
