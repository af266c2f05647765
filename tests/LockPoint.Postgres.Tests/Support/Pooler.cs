using System.Diagnostics;
using Fleet;

namespace LockPoint.Postgres.Tests.Support;

/// <summary>PgBouncer in session mode, on loopback, before the cluster's database.</summary>
public sealed class Pooler : IDisposable
{
    private static readonly string? Program = $"{Environment.GetEnvironmentVariable("PATH")}{Path.PathSeparator}/usr/sbin"
        .Split(Path.PathSeparator).Select(folder => Path.Combine(folder, "pgbouncer")).FirstOrDefault(File.Exists);

    private readonly string settings = Path.GetTempFileName();
    private readonly Process process;

    public Pooler(Cluster cluster)
    {
        File.WriteAllText(settings, $"""
            [databases]
            east = host=127.0.0.1 port={new NpgsqlConnectionStringBuilder(cluster.ConnectionString()).Port} user=app password=app
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {Port}
            unix_socket_dir =
            auth_type = any
            pool_mode = session
            {(Environment.IsPrivilegedProcess ? "user = nobody" : "")}
            """);
        process = Process.Start(new ProcessStartInfo(Program ?? "pgbouncer", [settings]) { RedirectStandardError = true })!;
        var log = "";
        while (!log.Contains("process up", StringComparison.Ordinal))
        {
            log += process.StandardError.ReadLine() ?? throw new InvalidOperationException($"PgBouncer did not start: {log}");
        }

        _ = process.StandardError.ReadToEndAsync();
    }

    public static string? WhySkipped => Cluster.WhySkipped ?? (Program is null && !Cluster.IsRequired
        ? "PgBouncer is not installed. Install it with 'apt-get install pgbouncer' or 'brew install pgbouncer'."
        : null);

    public int Port { get; } = TemporaryServer.FreePort();

    public void Dispose()
    {
        process.Kill();
        process.Dispose();
        File.Delete(settings);
    }
}

public sealed class PoolerFactAttribute : FactAttribute
{
    public PoolerFactAttribute() => (Skip, Timeout) = (Pooler.WhySkipped, 120_000);
}
