using System.Diagnostics;

namespace LockPoint.Postgres.Tests.Support;

/// <summary>This assembly run as a program: one transaction that takes its steps from its input, a line each, and commits at its end.</summary>
public sealed class OtherProcess(string connectionString) : IDisposable
{
    private readonly Process process = Process.Start(
        new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [typeof(OtherProcess).Assembly.Location, connectionString])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;

    public static async Task Main(string[] args)
    {
        await using var source = NpgsqlDataSource.Create(args[0]);
        using var actor = new Actor(new LockManager(new LockManagerOptions { LockServer = new PostgresLockServer(source) }), Protocol.StrictTwoPhase, default);
        while (Console.ReadLine()?.Split(' ', 2) is [var verb, var argument])
        {
            await (verb == "lock" ? actor.Take(new Table(argument)) : actor.Do(tx => tx.Sql(argument)));
            Console.WriteLine("done");
        }

        await actor.Commit();
        Console.WriteLine(actor.Attempts);
    }

    /// <summary>Either "lock" and a table's name, or "sql" and a statement.</summary>
    public async Task Do(string step)
    {
        await process.StandardInput.WriteLineAsync(step);
        Assert.Equal("done", await process.StandardOutput.ReadLineAsync());
    }

    /// <summary>Returns how many attempts it took.</summary>
    public async Task<int> Commit()
    {
        process.StandardInput.Close();
        return int.Parse((await process.StandardOutput.ReadLineAsync())!, provider: null);
    }

    public void Kill() => process.Kill();

    public void Dispose()
    {
        process.Kill();
        process.Dispose();
    }
}
