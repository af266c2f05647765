#pragma warning disable LP4007, LP5001
using System.Threading.Channels;

public interface IGateway
{
    Task<string> ChargeAsync(int amount);
    bool Refund(int amount);
    Task<int> GetRateAsync();
    Cell Account(int id);
    int Fee { get; }
}

public interface IAuditLogger { void Write(string line); }

public interface IPricing { int Quote(int seats); }

public class FlatPricing : IPricing { public int Quote(int seats) => Math.Max(1, seats); }

[Resource(Scheme.Optimistic)] public partial class Tally { [Guarded] public partial int N { get; set; } }

public partial class Effects(IGateway gateway, IAuditLogger logger, IPricing pricing, Channel<int> channel, GuardedDictionary<string, Cell> table)
{
    public event Action<int>? Sold;

    [Transaction]
    public async Task ThePlanLocksAhead(Transaction tx, Cell a, Cell b, Cell[] all, string key, bool more)
    {
        await gateway.ChargeAsync(a.N);
        Sold?.Invoke(1);
        await channel.Writer.WriteAsync(1);
        if (more) a.N++;
        foreach (var each in all) if (more) each.N++;
        table[key] = b;
    }

    [Transaction]
    public void AheadOfLoops(Transaction tx, Func<List<Box>> find, string[] keys)
    {
        var boxes = find();
        gateway.Refund(1);
        foreach (var box in boxes) box.Shelf.Load += box.N;
        foreach (var key in keys) table.Remove(key);
    }

    [Transaction]
    public async Task ALockHasNoNameYet(Transaction tx, Cell a)
    {
        gateway.Refund(1); // LP4005
        Sold?.Invoke(1); // LP4005
        channel.Writer.TryWrite(1); // LP4005
        await Pay(); // LP4005
        var receipt = await gateway.ChargeAsync(1); // LP4005
        table[receipt] = a;
        gateway.Refund(1);
    }

    [Transaction]
    public async Task Spared(Transaction tx)
    {
        logger.Write("asked");
        var rate = await gateway.GetRateAsync() + gateway.Fee + pricing.Quote(2);
        gateway.Account(rate).N++;
    }

    [Transaction]
    public void InALoop(Transaction tx, IEnumerable<string> keys)
    {
        foreach (var key in keys)
        {
            table[key].N++;
            gateway.Refund(1); // LP4005
        }
    }

    [Transaction]
    public void Refund(Transaction tx, Cell a) { a.N--; gateway.Refund(1); }

    [Transaction]
    public void JoinsWhatActs(Transaction tx, Cell a, string key)
    {
        Refund(a); // LP4005
        table[key].N++;
    }

    [Transaction]
    public void AHelperActsLast(Transaction tx, string key) => TakeThenRefund(key);

    [Transaction]
    public void AHelperActsFirst(Transaction tx, string key) => RefundThenTake(key); // LP4005

    [Transaction(Protocol.Optimistic)]
    public void ACommitCanFail(Transaction tx, Tally tally) { tally.N++; gateway.Refund(1); } // LP4005

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void NothingFollows(Transaction tx, Cell a) { channel.Writer.TryWrite(1); a.N++; }

    [Transaction]
    public void ByHand(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Exclusive);
        gateway.Refund(1); // LP4005
        tx.Lock(b, Exclusive);
        gateway.Refund(1);
        a.N = b.N++;
    }

    public void Lambdas(Cell a, Cell b)
    {
        LockManager.Default.Run(_ => { a.N++; gateway.Refund(1); a.N++; });
        LockManager.Default.Run(_ => { a.N++; gateway.Refund(1); b.N++; }); // LP4005
    }

    private async Task Pay() => await gateway.ChargeAsync(1);

    private void TakeThenRefund(string key) { table[key].N++; gateway.Refund(1); }

    private void RefundThenTake(string key) { gateway.Refund(1); table[key].N++; }
}

public partial class Detached
{
    [Transaction] public void Add(Transaction tx, Cell cell) => cell.N++;

    [Transaction]
    public void Synchronous(Transaction tx, Cell a, List<Cell> all, Action tick)
    {
        Parallel.ForEach(all, Add); // LP4012
        Task.Run(() => Add(a)).Wait(); // LP4012
        new Thread(() => Add(a)).Start(); // LP4012
        all.ForEach(async cell => { await Task.Yield(); Add(cell); }); // LP4012
        Forget(); // LP4012
        tx.OnCommit(Forget); // LP4012
        _ = new Timer(_ => Add(a), null, 0, 10);
        _ = Task.Run(tick);
        Parallel.For(0, 10, i => Math.Sqrt(i));
        tx.OnCommit(() => Parallel.ForEach(all, Add));
        tx.OnCommit(async () => { await Task.Yield(); Add(a); });
    }

    [Transaction]
    public async Task Asynchronous(Transaction tx, Cell a, Action tick, System.Timers.Timer timer)
    {
        _ = new Timer(_ => Add(a), null, 0, 10); // LP4012
        Every(tick); // LP4012
        timer.Start(); // LP4012
        _ = Task.Run(() => Add(a)); // LP4012
        _ = Poll(a); // LP4012
        await Task.Run(() => Add(a));
        _ = new Timer(_ => Math.Sqrt(2), null, 0, 10);
        using (ExecutionContext.SuppressFlow()) _ = new Timer(_ => Add(a), null, 0, 10);
    }

    private static async void Forget() => await Task.Yield();

    private static Timer Every(Action tick) => new(_ => tick(), null, 0, 10);

    private async Task Poll(Cell a) { await Task.Yield(); Add(a); }
}

public interface ICustomers { string GetOrCreate(int id); string GetOrDefault(int id); void Charge(); }

public partial class Detours(ICustomers customers, System.Data.Common.DbCommand command, Func<int, Cell> find, Lazy<Task> worker)
{
    [Transaction]
    public void Repeats(Transaction tx, Cell a)
    {
        a.N--;
        customers.GetOrDefault(1);
        customers.GetOrCreate(1); // LP4005
        command.ExecuteNonQuery(); // LP4005
        _ = Task.Run(() => customers.Charge()); // LP4005
        find(1).N++;
    }

    [Transaction]
    public void Enlists(Transaction tx, System.Data.Common.DbTransaction database)
    {
        tx.Enlist(database);
        command.ExecuteNonQuery();
        Save();
        find(1).N++;
    }

    [Transaction]
    public async Task StartsCallbacks(Transaction tx, IProgress<int> progress)
    {
        progress.Report(1); // LP4012
        _ = worker.Value; // LP4012
        await worker.Value;
    }

    [Transaction]
    public void DropsResults(Transaction tx)
    {
        tx.OnCommit(() => Send()); // LP4012
        tx.OnCommit(() => Task.Delay(1).ConfigureAwait(false)); // LP4012
        tx.OnCommit(async () => await Send());
        tx.OnCommit(() => Send().AsTask());
    }

    private static ValueTask<int> Send() => new(1);

    private void Save() => command.ExecuteNonQuery();
}
