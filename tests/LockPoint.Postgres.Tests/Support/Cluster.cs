using Fleet;

[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace LockPoint.Postgres.Tests.Support;

/// <summary>The one server of a test run. Its two databases have separate locks, and so stand in for two servers.</summary>
public sealed class Cluster : IDisposable
{
    private readonly Lazy<TemporaryServer> server = new(Create);

    /// <summary>Null unless PostgreSQL is missing and the run allows that.</summary>
    public static string? WhySkipped => TemporaryServer.IsInstalled || IsRequired ? null : TemporaryServer.HowToInstall;

    public static bool IsRequired => Environment.GetEnvironmentVariable("LOCKPOINT_REQUIRE_POSTGRES") is not null;

    internal TemporaryServer Server => server.Value;

    /// <summary>For a user with no privilege but to log in.</summary>
    public string ConnectionString(string database = "east", string settings = "") => $"{Server.ConnectionString};Username=app;Password=app;Database={database};{settings}";

    public void Dispose()
    {
        if (server.IsValueCreated)
        {
            Server.Dispose();
        }
    }

    private static TemporaryServer Create()
    {
        var server = new TemporaryServer("deadlock_timeout = 20ms", "max_connections = 40", "autovacuum = off");
        using var admin = NpgsqlDataSource.Create(server.ConnectionString);
        using var connection = admin.OpenConnection();
        string[] setUp = ["create role app login password 'app'", "create database east", "create database west"];
        Array.ForEach(setUp, sql => connection.Execute(sql));
        return server;
    }
}

[CollectionDefinition(nameof(Cluster))]
public sealed class ClusterUsers : ICollectionFixture<Cluster>;

public sealed class ServerFactAttribute : FactAttribute
{
    public ServerFactAttribute() => (Skip, Timeout) = (Cluster.WhySkipped, 120_000);
}

public sealed class ServerTheoryAttribute : TheoryAttribute
{
    public ServerTheoryAttribute() => (Skip, Timeout) = (Cluster.WhySkipped, 120_000);
}
