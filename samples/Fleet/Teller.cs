using LockPoint;
using LockPoint.Postgres;

namespace Fleet;

internal sealed partial class Teller(LockManager manager)
{
    [Transaction]
    public async Task TransferAsync(Transaction tx, Account from, Account to, long amount, Func<Task> halfway)
    {
        var db = await tx.GetConnectionAsync();
        await from.AddAsync(db, -amount);
        await halfway();
        await to.AddAsync(db, amount);
    }

    [Transaction]
    public async Task<long> AuditAsync(Transaction tx, Bank bank)
    {
        var db = await tx.GetConnectionAsync();
        return await bank.SumAsync(db);
    }
}
