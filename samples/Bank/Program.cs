using Banking;
using LockPoint;

const int Threads = 8;
const int TransfersEach = 25_000;

var teller = new Teller(new LockManager());
var bank = new Bank();
var accounts = Enumerable.Range(0, 8).Select(_ => new Account(bank) { Balance = 1_000m }).ToArray();
var before = teller.Audit(bank, accounts);

var made = 0;
var tellers = Enumerable.Range(0, Threads).Select(seed => Task.Factory.StartNew(
    () =>
    {
        // Any two accounts in either order, or the same one twice: hand-nested locks would deadlock.
        var random = new Random(seed);
        for (var i = 0; i < TransfersEach; i++)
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

Console.WriteLine($"Transfers:    {made:N0} made and {(Threads * TransfersEach) - made:N0} refused, on {Threads} threads");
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
if (after != before || wrongAudits > 0)
{
    Console.Error.WriteLine("Money was lost.");
    return 1;
}

return 0;
