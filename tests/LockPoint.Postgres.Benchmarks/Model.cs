namespace LockPoint.Postgres.Benchmarks;

[Resource]
internal sealed partial class Bank(string name)
{
    [LockKey] public string Name { get; } = name;
}

[Resource]
internal sealed partial class Account(Bank bank, int number)
{
    [Parent] public Bank Bank { get; } = bank;

    [LockKey] public int Number { get; } = number;

    /// <summary>Does nothing, so that only its lock is measured.</summary>
    [RequiresLock(LockMode.Exclusive)]
    public void Touch()
    {
    }
}

internal sealed partial class Teller(LockManager manager)
{
    [Transaction]
    public void Transfer(Transaction tx, Account from, Account to)
    {
        from.Touch();
        to.Touch();
    }

    [Transaction]
    public async Task TransferAsync(Transaction tx, Account from, Account to)
    {
        from.Touch();
        to.Touch();
    }
}
