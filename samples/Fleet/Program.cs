using Fleet;
using LockPoint;
using LockPoint.Postgres;
using Npgsql;

const int Workers = 4;
const long Total = Bank.Accounts * Bank.OpeningBalance;

if (args is [Worker.Flag, var id, var role])
{
    return await Worker.RunAsync(new Bank(Guid.Parse(id)), stalls: role == Worker.Stall);
}

if (args.Length > 1 || (args is [] && !TemporaryServer.IsInstalled))
{
    await Console.Error.WriteLineAsync($"Usage: Fleet [\"Host=...;Username=...;Password=...\"]\nThe role must be allowed to create a table.{(args is [] ? $"\n{TemporaryServer.HowToInstall}" : "")}");
    return 2;
}

// Ctrl+C ends the workers, after which this process cleans up.
Console.CancelKeyPress += (_, press) => press.Cancel = true;
try
{
    using var server = args is [] ? new TemporaryServer() : null;
    return await RunAsync(server?.ConnectionString ?? args[0]) ? 0 : 1;
}
catch (Exception error) when (error is NpgsqlException or ArgumentException)
{
    await Console.Error.WriteLineAsync($"Cannot use that database: {error.Message}");
    return 2;
}

static async Task<bool> RunAsync(string connectionString)
{
    await using var source = NpgsqlDataSource.Create(connectionString);
    var server = new PostgresLockServer(source);
    var bank = new Bank(Guid.NewGuid());
    await ExecuteAsync(source, $"create table {bank.Table} as select generate_series(0, {Bank.Accounts - 1}) as number, {Bank.OpeningBalance}::bigint as balance");
    try
    {
        Console.WriteLine($"{Workers} processes each make {Worker.Transfers} transfers among {Bank.Accounts} rows.");
        var workers = Enumerable.Range(0, Workers).Select(i => Worker.Start(connectionString, bank, stalls: i == 0)).ToList();
        var stalled = await workers[0].StandardOutput.ReadLineAsync() == Worker.Stall;
        workers[0].Kill();
        Console.WriteLine(stalled ? $"Killed process {workers[0].Id} between a debit and its credit." : $"Process {workers[0].Id} ended too soon.");
        await Task.WhenAll(workers.Select(worker => worker.WaitForExitAsync()));

        var finished = workers.Skip(1).Count(worker => worker.ExitCode == 0);
        var total = await new Teller(new LockManager(new LockManagerOptions { LockServer = server })).AuditAsync(bank);
        Console.WriteLine($"{finished} of the other {Workers - 1} finished. The total is {total}, and should be {Total}.");
        return stalled && finished == Workers - 1 && total == Total;
    }
    finally
    {
        await ExecuteAsync(source, $"drop table {bank.Table}");
    }
}

static async Task ExecuteAsync(NpgsqlDataSource source, string sql)
{
    await using var command = source.CreateCommand(sql);
    await command.ExecuteNonQueryAsync();
}
