using System.Diagnostics;
using LockPoint;
using LockPoint.Postgres;
using Npgsql;

namespace Fleet;

/// <summary>One process of the fleet.</summary>
internal static class Worker
{
    public const string Flag = "--worker", Stall = "stall";
    public const int Transfers = 1000;

    /// <summary>Not an argument, which other users of the machine could read.</summary>
    private const string ConnectionVariable = "FLEET_CONNECTION";
    private const int AuditEvery = 100;

    public static Process Start(string connectionString, Bank bank, bool stalls)
    {
        var host = Environment.ProcessPath!;
        string[] program = Path.GetFileNameWithoutExtension(host) == "dotnet" ? [typeof(Worker).Assembly.Location] : [];
        return Process.Start(new ProcessStartInfo(host, [.. program, Flag, bank.Id.ToString(), stalls ? Stall : "finish"])
        {
            Environment = { [ConnectionVariable] = connectionString },
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
    }

    public static async Task<int> RunAsync(Bank bank, bool stalls)
    {
        await using var source = NpgsqlDataSource.Create(Environment.GetEnvironmentVariable(ConnectionVariable)!);
        var teller = new Teller(new LockManager(new LockManagerOptions { LockServer = new PostgresLockServer(source) }));
        for (var done = 1; done <= Transfers; done++)
        {
            var (from, to) = (new Account(bank, Random.Shared.Next(Bank.Accounts)), new Account(bank, Random.Shared.Next(Bank.Accounts)));
            await teller.TransferAsync(from, to, Random.Shared.Next(1, 100), stalls && done == Transfers / 2 ? AwaitDeathAsync : () => Task.CompletedTask);
            if (done % AuditEvery == 0 && await teller.AuditAsync(bank) is var total and not (Bank.Accounts * Bank.OpeningBalance))
            {
                await Console.Error.WriteLineAsync($"An audit found a total of {total}.");
                return 1;
            }
        }

        return 0;
    }

    /// <summary>One account has been debited, the other not yet credited, and both are locked.</summary>
    private static async Task AwaitDeathAsync()
    {
        Console.WriteLine(Stall);
        await Console.In.ReadToEndAsync();
        throw new InvalidOperationException("The fleet has ended.");
    }
}
