using Microsoft.EntityFrameworkCore;

// Every C# block of docs/postgres.md and of the package's readme is in this file, where the compiler and the analyzer check it.
namespace LockPoint.Postgres.Tests.Manual;

[Resource(Name = "Shop")]
public partial class Shop(string id)
{
    [LockKey] public string Id { get; } = id;
}

[Resource(Name = "Item")]
public partial class Item(Shop shop, int id)
{
    [Parent] public Shop Shop { get; } = shop;
    [LockKey] public int Id { get; } = id;

    [RequiresLock(LockMode.Exclusive)]
    public async Task<bool> TakeOneAsync(NpgsqlConnection db)
    {
        await using var take = new NpgsqlCommand("update stock set count = count - 1 where shop = $1 and item = $2 and count > 0", db);
        take.Parameters.AddWithValue(Shop.Id);
        take.Parameters.AddWithValue(Id);
        return await take.ExecuteNonQueryAsync() == 1;
    }
}

public partial class Till(LockManager manager)
{
    [Transaction]
    public async Task SellPairAsync(Transaction tx, Item first, Item second)
    {
        var db = await tx.GetConnectionAsync();
        var hasFirst = await first.TakeOneAsync(db);
        var hasSecond = await second.TakeOneAsync(db);
        if (!hasFirst || !hasSecond) throw new InvalidOperationException("Sold out.");
    }
}

public static class Examples
{
    public static async Task StartAsync(string connectionString)
    {
        await using var source = NpgsqlDataSource.Create(connectionString);
        var manager = new LockManager(new LockManagerOptions { LockServer = new PostgresLockServer(source) });

        var shop = new Shop("north");
        await new Till(manager).SellPairAsync(new Item(shop, 1), new Item(shop, 2));
    }

    public static async Task FenceAsync(LockManager manager, Shop shop, Func<long, CancellationToken, Task> publishCatalogAsync)
    {
        await manager.RunAsync(async tx =>
        {
            await tx.LockAsync(shop, LockMode.Exclusive);
            long fence = await tx.GetFencingTokenAsync(shop);
            await publishCatalogAsync(fence, tx.GetLossToken());
        });
    }

    public static PostgresLockServer Several(NpgsqlDataSource east, NpgsqlDataSource west)
    {
        var servers = new PostgresLockServer(new Dictionary<string, NpgsqlDataSource> { ["east"] = east, ["west"] = west });
        return servers;
    }
}

public class Sale
{
    public int Id { get; set; }
    public required string Article { get; set; }
}

public class SalesContext(DbContextOptions options) : DbContext(options)
{
    public DbSet<Sale> Sales => Set<Sale>();
}

public partial class Counter(SalesContext db, GuardedDictionary<string, int> stock)
{
    [Transaction]
    public async Task SellAsync(Transaction tx, string article)
    {
        await tx.EnlistAsync(db);
        if (--stock[article] < 0) throw new InvalidOperationException("Sold out.");
        db.Sales.Add(new Sale { Article = article });
    }
}

public partial class Rationer(LockManager manager)
{
    [Transaction]
    public async Task SellAsync(Transaction tx, Shop shop, string article)
    {
        await tx.LockAsync(shop, LockMode.Exclusive);

        var options = new DbContextOptionsBuilder().UseNpgsql(await tx.GetConnectionAsync()).Options;
        await using var db = new SalesContext(options);
        await tx.EnlistAsync(db);

        if (await db.Sales.CountAsync(sale => sale.Article == article) >= 2) throw new InvalidOperationException("Sold out.");
        db.Sales.Add(new Sale { Article = article });
        await db.SaveChangesAsync();
    }
}

public partial class Ledger(GuardedDictionary<int, decimal> balances)
{
    [Transaction]
    public async Task Credit(Transaction tx, NpgsqlConnection connection, int account, decimal amount)
    {
        balances[account] += amount;
        tx.Enlist(await connection.BeginTransactionAsync());   // no using: LockPoint ends and disposes it

        await using var update = new NpgsqlCommand("update account set balance = $1 where id = $2", connection);
        update.Parameters.AddWithValue(balances[account]);
        update.Parameters.AddWithValue(account);
        await update.ExecuteNonQueryAsync();
    }
}
