using LockPoint;
using Npgsql;

namespace Fleet;

/// <summary>A table of accounts. Like an account, it is only a name: every process makes its own object for the same lock.</summary>
[Resource]
internal sealed partial class Bank(Guid id)
{
    public const int Accounts = 12;
    public const long OpeningBalance = 1000;

    [LockKey] public Guid Id { get; } = id;

    public string Table => $"lockpoint_fleet_{Id:N}";

    /// <summary>One statement for each row, so only the lock on the bank makes the sum consistent.</summary>
    [RequiresLock(LockMode.Shared)]
    public async Task<long> SumAsync(NpgsqlConnection db)
    {
        var sum = 0L;
        for (var number = 0; number < Accounts; number++)
        {
            sum += await BalanceAsync(db, number);
        }

        return sum;
    }

    public async Task<long> BalanceAsync(NpgsqlConnection db, int number)
    {
        await using var read = new NpgsqlCommand($"select balance from {Table} where number = $1", db) { Parameters = { new() { Value = number } } };
        return (long)(await read.ExecuteScalarAsync())!;
    }
}

/// <summary>A row. It is read and then overwritten, so without the lock money would appear and vanish.</summary>
[Resource]
internal sealed partial class Account(Bank bank, int number)
{
    [Parent] public Bank Bank { get; } = bank;

    [LockKey] public int Number { get; } = number;

    [RequiresLock(LockMode.Exclusive)]
    public async Task AddAsync(NpgsqlConnection db, long amount)
    {
        var balance = await Bank.BalanceAsync(db, Number) + amount;
        await using var write = new NpgsqlCommand($"update {Bank.Table} set balance = $1 where number = $2", db) { Parameters = { new() { Value = balance }, new() { Value = Number } } };
        await write.ExecuteNonQueryAsync();
    }
}
