namespace LockPoint.Postgres.Tests;

/// <summary>Mistakes that are refused before any connection is made.</summary>
public sealed class OptionTests : IDisposable
{
    private readonly NpgsqlDataSource source = NpgsqlDataSource.Create("Host=127.0.0.1");

    [Fact]
    public void MultiplexingIsRefused()
    {
        using var multiplexing = NpgsqlDataSource.Create("Host=127.0.0.1;Multiplexing=true");
        Assert.Contains("Multiplexing=false", Assert.Throws<ArgumentException>("dataSource", () => new PostgresLockServer(multiplexing)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ABadOptionIsRefusedByName()
    {
        Assert.Throws<ArgumentNullException>("dataSource", () => new PostgresLockServer((NpgsqlDataSource)null!));
        Assert.Throws<ArgumentException>("servers", () => new PostgresLockServer(new Dictionary<string, NpgsqlDataSource>()));
        Assert.Throws<ArgumentOutOfRangeException>("SpanningWait", () => new PostgresLockServer(source) { SpanningWait = Timeout.InfiniteTimeSpan });
        Assert.Throws<ArgumentOutOfRangeException>("LossCheckInterval", () => new PostgresLockServer(source) { LossCheckInterval = TimeSpan.Zero });
    }

    [Fact]
    public void AManagerWithNoServerHasNoConnection() =>
        Assert.Contains("LockManagerOptions.LockServer", Assert.Throws<InvalidOperationException>(() => new LockManager().Run(tx => tx.GetConnection())).Message, StringComparison.Ordinal);

    public void Dispose() => source.Dispose();
}
