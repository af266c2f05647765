using System.Threading.Channels;

public interface IBank { void Pay(int amount); }

[Resource]
public partial class Desk(IBank bank)
{
    private readonly SemaphoreSlim signal = new(0);
    private readonly SemaphoreSlim throttle = new(4);
    private readonly ManualResetEventSlim gate = new();
    private readonly Channel<int> channel = Channel.CreateUnbounded<int>();
    private readonly GuardedQueue<int> queue = new();
    private readonly List<int> journal = [];

    private bool stopping;

    public int Capacity { get; set; }

    [Guarded] public partial int Count { get; set; }

    private bool IsEmpty => Count == 0;

    [Transaction] public async Task Semaphore(Transaction tx) { while (Count == 0) await signal.WaitAsync(); Count--; } // LP4010

    [Transaction] public void Pulse(Transaction tx) { lock (journal) Monitor.Wait(journal); } // LP4010

    [Transaction] public async Task<int> Read(Transaction tx) => await channel.Reader.ReadAsync(); // LP4010

    [Transaction] public void Sleeps(Transaction tx) { while (IsEmpty) Thread.Sleep(1); Count--; } // LP4010

    [Transaction] public void SleepsInAHelper(Transaction tx) => Await(); // LP4010

    [Transaction] public void TimesOut(Transaction tx) { while (Count == 0) signal.Wait(10); } // LP4010

    [Transaction] public void Event(Transaction tx) { int n; do { gate.Wait(); n = Count; } while (n == 0); } // LP4010

    [Transaction] public void Spins(Transaction tx) => SpinWait.SpinUntil(() => Count > 0); // LP4010

    [Transaction]
    public async Task<int> Polls(Transaction tx)
    {
        while (true)
        {
            if (queue.TryDequeue(out var item)) return item;
            await Task.Delay(10); // LP4010
        }
    }

    [Transaction] public void PollsAgain(Transaction tx) { while (!queue.TryDequeue(out _)) Thread.Yield(); } // LP4010

    [Transaction] public void Drains(Transaction tx) { while (queue.TryDequeue(out _)) Thread.Sleep(1); }

    [Transaction] public void DrainsAgain(Transaction tx) { while (true) { if (!queue.TryDequeue(out _)) break; Thread.Sleep(1); } }

    [Transaction] public void CountsDown(Transaction tx) { while (Count > 0) { Count--; Thread.Sleep(1); } }

    [Transaction] public void CountsUp(Transaction tx) { for (var i = 0; i < Count; i++) Thread.Sleep(1); }

    [Transaction] public void Visits(Transaction tx) { foreach (var item in queue) Thread.Sleep(item + Count); }

    [Transaction] public void Gated(Transaction tx) { Count++; gate.Wait(); signal.Wait(0); }

    [Transaction] public void WaitsForOtherThings(Transaction tx) { Count++; while (!gate.IsSet) Thread.Sleep(1); }

    [Transaction] public void Throttled(Transaction tx) { throttle.Wait(); try { Count++; } finally { throttle.Release(); } }

    [Transaction] public void Afterwards(Transaction tx) => tx.OnCommit(() => signal.Wait());

    [Transaction] public int Take(Transaction tx) { tx.WaitUntil(queue.Count > 0); return queue.Dequeue(); }

    [Transaction] public async Task TakeAsync(Transaction tx) { await Task.Yield(); tx.WaitUntil(() => Count > 0); Count--; }

    [Transaction(InferLocks = false)] public void TheConditionRuns(Transaction tx) => tx.WaitUntil(() => Count > 0); // LP4001

    [Transaction]
    public void PaysTwice(Transaction tx)
    {
        Count++;
        bank.Pay(1); // LP4005
        tx.WaitUntil(Count > 1);
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void PrintsTwice(Transaction tx)
    {
        Console.WriteLine(); // LP4005
        tx.WaitUntil(Count > 1);
    }

    [Transaction] public void PaysOnce(Transaction tx) { tx.WaitUntil(Count > 1); Count--; bank.Pay(1); }

    [Transaction]
    public void Journals(Transaction tx)
    {
        Count++;
        tx.BeforeCommit(() => { bank.Pay(Count); journal.Add(Count + Count); Console.WriteLine(); });
        tx.BeforeCommit(async () => await Task.Delay(Count));
        tx.BeforeCommit(() => Count++); // LP4002
        tx.BeforeCommit(() => { bank.Pay(1); tx.OnRollback(() => bank.Pay(-1)); });
        tx.BeforeCommit(() => Take()); // LP4004
    }

    [Transaction] public void Flagged(Transaction tx) => tx.WaitUntil(Count > 0 || stopping); // LP4010

    [Transaction] public void Timed(Transaction tx, DateTime end) => tx.WaitUntil(() => Count > 0 || DateTime.UtcNow > end); // LP4010

    [Transaction] public void Configured(Transaction tx) => tx.WaitUntil(Count < Capacity);

    [Transaction] public void Cancellable(Transaction tx, CancellationToken token) => tx.WaitUntil(Count > 0);

    [Transaction]
    public void TimesItself(Transaction tx)
    {
        using var limit = new CancellationTokenSource(100); // LP4010
        using var other = new CancellationTokenSource(100);
        Cancellable(limit.Token);
    }

    public void Stop() => stopping = true;

    private void Await() { for (; ; ) { if (Count > 0) break; Thread.Sleep(1); } }
}
