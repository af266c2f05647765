using Banking;
using LockPoint;
using LockPoint.History;

const int Threads = 8;

if (args is not ([] or ["--record", { Length: > 0 }]))
{
    Console.Error.WriteLine("Usage: Bank [--record FILE]");
    return 2;
}

FileStream? file;
try
{
    file = args is [_, var path] ? File.Create(path) : null;
}
catch (Exception error) when (error is IOException or UnauthorizedAccessException)
{
    Console.Error.WriteLine($"Cannot record: {error.Message}");
    return 2;
}

// A recorded run is shorter, to keep its file small.
var transfersEach = file is null ? 25_000 : 500;
using var recording = file;
using var recorder = file is null ? null : new HistoryRecorder(file);
var teller = new Teller(new LockManager(new LockManagerOptions { Recorder = recorder }));
var bank = new Bank();
var accounts = Enumerable.Range(0, 8).Select(_ => new Account(bank) { Balance = 1_000m }).ToArray();
var before = teller.Audit(bank, accounts);

var made = 0;
var tellers = Enumerable.Range(0, Threads).Select(seed => Task.Factory.StartNew(
    () =>
    {
        // Any two accounts in either order, or the same one twice: hand-nested locks would deadlock.
        var random = new Random(seed);
        for (var i = 0; i < transfersEach; i++)
        {
            if (teller.Transfer(accounts[random.Next(accounts.Length)], accounts[random.Next(accounts.Length)], random.Next(1, 200)))
            {
                Interlocked.Increment(ref made);
            }
        }
    },
    TaskCreationOptions.LongRunning)).ToArray();

var (audits, wrongAudits) = (0, 0);
do
{
    audits++;
    wrongAudits += teller.Audit(bank, accounts) == before ? 0 : 1;
}
while (!Task.WaitAll(tellers, millisecondsTimeout: 1));

Console.WriteLine($"Transfers:    {made:N0} made and {(Threads * transfersEach) - made:N0} refused, on {Threads} threads");
Console.WriteLine($"Retries:      {teller.Retries:N0}");
Console.WriteLine($"Audits:       {audits:N0} during the transfers, {wrongAudits} of them wrong");

var balance = accounts[0].Balance;
try
{
    teller.WireAbroad(accounts[0], 500m);
}
catch (InvalidOperationException error)
{
    Console.WriteLine($"Rolled back:  {error.Message}; the balance was {balance:N2} and is {accounts[0].Balance:N2}");
}

var after = teller.Audit(bank, accounts);
Console.WriteLine($"Total:        {before:N2} before, {after:N2} after");
Console.WriteLine("Generated:    samples/Bank/obj/generated");
if (file is not null)
{
    Console.WriteLine($"Recorded:     judge it with: lockpoint check {args[1]}");
}

if (after != before || wrongAudits > 0)
{
    Console.Error.WriteLine("Money was lost.");
    return 1;
}

return 0;
