namespace LockPoint.Benchmarks;

[Resource]
internal sealed partial class Bank;

[Resource]
internal sealed partial class Account(Bank bank)
{
    [Parent] public Bank Bank { get; } = bank;

    [Guarded] public partial decimal Balance { get; set; }

    public static Account[] Open(int count, decimal balance)
    {
        var bank = new Bank();
        return [.. Enumerable.Range(0, count).Select(_ => new Account(bank) { Balance = balance })];
    }
}

internal sealed partial class Teller(LockManager manager)
{
    public decimal Total(Account[] accounts) => manager.Run(_ => accounts.Sum(account => account.Balance));

    [Transaction]
    public bool Transfer(Transaction tx, Account from, Account to, decimal amount)
    {
        if (from.Balance < amount) return false;
        from.Balance -= amount;
        to.Balance += amount;
        return true;
    }

    [Transaction]
    public async ValueTask<bool> TransferAsync(Transaction tx, Account from, Account to, decimal amount)
    {
        if (from.Balance < amount) return false;
        from.Balance -= amount;
        to.Balance += amount;
        return true;
    }

    [Transaction]
    public async ValueTask<bool> TransferAwaitingAsync(Transaction tx, Account from, Account to, decimal amount)
    {
        if (from.Balance < amount) return false;
        from.Balance -= amount;
        await Task.CompletedTask;
        to.Balance += amount;
        return true;
    }

    [Transaction]
    public void TransferSlowly(Transaction tx, Account from, Account to, decimal amount)
    {
        from.Balance -= amount;
        Work.FiveMicroseconds();
        to.Balance += amount;
    }

    [Transaction]
    public decimal Sum(Transaction tx, Account first, Account second) => first.Balance + second.Balance;

    [Transaction]
    public void LockAll(Transaction tx, Bank bank, Account[] accounts)
    {
        tx.Lock(bank, LockMode.IntentionExclusive);
        foreach (var account in accounts)
        {
#pragma warning disable LP9001 // The caller passes the accounts of this bank.
            tx.Lock(account, LockMode.Exclusive);
#pragma warning restore LP9001
        }
    }
}

internal sealed class Transactional(int size, Load load) : Contender
{
    private readonly Teller teller = new(new LockManager());
    private readonly Account[] accounts = Account.Open(size, Opening);

    public override void Operate(int first, int second)
    {
        if (load == Load.SlowTransfers) teller.TransferSlowly(accounts[first], accounts[second], 1m);
        else if (load.Reads(first, second)) Work.Use(teller.Sum(accounts[first], accounts[second]));
        else teller.Transfer(accounts[first], accounts[second], 1m);
    }

    public override bool IsIntact() => teller.Total(accounts) == size * Opening;
}

internal sealed class TransactionalAsync(int size, bool awaits) : AsyncContender
{
    private readonly Teller teller = new(new LockManager());
    private readonly Account[] accounts = Account.Open(size, Opening);

    public override async ValueTask OperateAsync(int first, int second) =>
        await (awaits ? teller.TransferAwaitingAsync(accounts[first], accounts[second], 1m) : teller.TransferAsync(accounts[first], accounts[second], 1m));

    public override bool IsIntact() => teller.Total(accounts) == size * Opening;
}

/// <summary>Each operation is one lock: a transaction takes them all, once in that many calls.</summary>
internal sealed class ManyLocks(int size) : Contender
{
    private readonly Teller teller = new(new LockManager(new() { EscalationThreshold = int.MaxValue }));
    private readonly Account[] accounts = Account.Open(size, Opening);
    private int calls;

    public override void Operate(int first, int second)
    {
        if (++calls == size)
        {
            calls = 0;
            teller.LockAll(accounts[0].Bank, accounts);
        }
    }

    public override bool IsIntact() => calls == 0;
}
