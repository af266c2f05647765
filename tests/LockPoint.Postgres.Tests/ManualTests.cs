using System.Text.RegularExpressions;
using LockPoint.Postgres.Tests.Manual;
using Microsoft.EntityFrameworkCore;

namespace LockPoint.Postgres.Tests;

public partial class ManualTextTests
{
    [Theory]
    [InlineData("databases.md")]
    [InlineData("postgres.md")]
    [InlineData("README.md")]
    public void EveryExampleIsCompiled(string page)
    {
        var blocks = Block().Matches(Read(page));
        Assert.NotEmpty(blocks);
        Assert.All(blocks, block => Assert.Contains(Code(block.Groups[1].Value), Code(Read("ManualExamples.cs")), StringComparison.Ordinal));
    }

    private static string Read(string file) => File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Docs", file));

    private static string Code(string text) => string.Join('\n', text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();
}

public class ManualTests(Cluster cluster) : ServerTest(cluster)
{
    [ServerFact]
    public async Task APairIsSoldWholeOrNotAtAll()
    {
        Admin("create table stock as select * from (values ('north', 1, 2), ('north', 2, 1)) as rows(shop, item, count); grant all on stock to app");
        await Examples.StartAsync(Cluster.ConnectionString());
        await Assert.ThrowsAsync<InvalidOperationException>(() => Examples.StartAsync(Cluster.ConnectionString()));
        Assert.Equal("1 0", Admin("select string_agg(count::text, ' ' order by item) from stock"));
    }

    [ServerFact]
    public async Task SalesStopWhenTheStockOrTheRationIsUsedUp()
    {
        Admin("""create table "Sales" ("Id" int generated always as identity, "Article" text); grant all on "Sales" to app""");
        await using var db = new SalesContext(new DbContextOptionsBuilder().UseNpgsql(Cluster.ConnectionString(settings: "Pooling=false")).Options);
        var (counter, rationer) = (new Counter(db, new() { ["tea"] = 1 }), new Rationer(NewManager()));

        await counter.SellAsync("tea");
        await Assert.ThrowsAsync<InvalidOperationException>(() => counter.SellAsync("tea"));
        await rationer.SellAsync(new Shop("north"), "tea");
        await Assert.ThrowsAsync<InvalidOperationException>(() => rationer.SellAsync(new Shop("north"), "tea"));

        Assert.Equal(2, await db.Sales.CountAsync());
    }

    [ServerFact]
    public async Task ACreditReachesItsRow()
    {
        await using var connection = await Source.OpenConnectionAsync();

        await new Ledger(new() { [1] = 100 }).Credit(connection, 1, 5);

        Assert.Equal("105 100", Balances);
    }

    [ServerFact]
    public async Task ACatalogIsPublishedWithGrowingTokens()
    {
        var (manager, fences) = (NewManager(Examples.Several(Source, NewSource(database: "west"))), new List<long>());
        for (var i = 0; i < 2; i++)
        {
            await Examples.FenceAsync(manager, new Shop("north"), (fence, lost) => Task.Run(() => fences.Add(fence), lost));
        }

        Assert.True(fences[0] < fences[1]);
    }
}
