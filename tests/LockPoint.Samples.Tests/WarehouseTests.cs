namespace LockPoint.Samples.Tests;

public sealed class WarehouseTests
{
    private static readonly Sample Warehouse = new("Warehouse", "Warehouse");

    [Fact]
    public async Task ItPassesItsOwnCheck()
    {
        var run = (await Command.Run(Warehouse.Folder, "dotnet", Warehouse.Program)).Succeeded();
        Assert.Contains(", 0 of them wrong", run.Output);
        Assert.Contains(", 0 orders at mixed prices", run.Output);
    }
}
