namespace LockPoint.Tests;

/// <summary>Transaction methods that go through the generator.</summary>
public sealed partial class Teller(LockManager manager)
{
    [Transaction]
    public bool Transfer(Transaction tx, Account from, Account to, decimal amount)
    {
        if (from.Balance < amount) return false;
        from.Balance -= amount;
        to.Balance += amount;
        return true;
    }

    [Transaction]
    public async ValueTask TransferAsync(Transaction tx, Account from, Account to, decimal amount, Task pause, CancellationToken cancellationToken)
    {
        from.Balance -= amount;
        await pause;
        to.Balance += amount;
    }

    [Transaction(Protocol.TwoPhase)]
    public void TransferReleasingEarly(Transaction tx, Account from, Account to, decimal amount, bool fail)
    {
        from.Balance -= amount;
        to.Balance += amount;
        if (fail) throw new PlannedFailureException();
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void TransferConservatively(Transaction tx, Account from, Account to, decimal amount, bool fail, CancellationToken cancellationToken)
    {
        from.Balance -= amount;
        if (fail) throw new PlannedFailureException();
        to.Balance += amount;
    }

    [Transaction]
    public void AddInterest(Transaction tx, Account first, Account second)
    {
        first.Balance *= 1.06m;
        second.Balance *= 1.06m;
    }

    [Transaction]
    public decimal Audit(Transaction tx, Bank bank, Account[] accounts)
    {
        tx.Lock(bank, Shared);
        return accounts.Sum(account => account.Balance);
    }

    [Transaction]
    public decimal BalanceIf(Transaction tx, Account? account, bool wanted) => wanted ? account!.Balance : 0;

    [Transaction(Protocol.Tree)]
    public bool Insert(Transaction tx, Link head, int key)
    {
        var node = head;
        while (node.Next is { } next && next.Key <= key)
        {
            node = next;
        }

        if (node.Key == key) return false;
        node.Next = new Link(key) { Next = node.Next };
        return true;
    }

    [Transaction(Protocol.Tree)]
    public bool Remove(Transaction tx, Link head, int key)
    {
        var node = head;
        while (node.Next is { } next && next.Key < key)
        {
            node = next;
        }

        if (node.Next is not { } found || found.Key != key) return false;
        node.Next = found.Next;
        found.Next = null;
        return true;
    }
}
