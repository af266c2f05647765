#pragma warning disable LP5001, LP5002

public partial class Helpers
{
    private static void Take<T>(Transaction tx, T resource, LockMode mode) where T : IResource => tx.Lock(resource, mode);
    private static void Drop(Transaction tx, IResource resource) => tx.Unlock(resource);
    private static bool Try(Transaction tx, Cell cell) => tx.TryLock(cell, Exclusive);
    private static void DropIf(Transaction tx, Cell cell, bool drop) { if (drop) tx.Unlock(cell); }
    private static int Peek(Cell cell) => cell.N;

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ArgumentsFlowIn(Transaction tx, Cell a, Shelf shelf)
    {
        Take(tx, shelf.Shop, IntentionShared);
        Take(tx, shelf, Exclusive); // LP3002
        if (Try(tx, a)) a.N++;
        DropIf(tx, a, drop: false);
    }

    [Transaction(Protocol.TwoPhase)]
    public void AReadInAHelperWithNoHandle(Transaction tx, Cell a, Cell b)
    {
        Take(tx, a, Shared);
        Drop(tx, a);
        Peek(b); // LP1001
    }

    [Transaction(Protocol.TwoPhase)]
    public void ExtensionsAndLocalFunctions(Transaction tx, Cell a, Cell b)
    {
        void Done() => tx.Unlock(a);
        a.Read(tx);
        Done();
        Done(); // LP1005
    }

    [Transaction(Protocol.TwoPhase)]
    public void MethodGroup(Transaction tx, List<Cell> cells, Cell a)
    {
        tx.Lock(a, Shared);
        Action<IResource> drop = tx.Unlock;
        drop(a);
        _ = cells.Sum(Peek); // LP1001
    }

    private static void Under(Transaction tx, Cell cell, Action work)
    {
        tx.Lock(cell, Exclusive);
        work();
        tx.Unlock(cell);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void LambdaRunsInsideAHelper(Transaction tx, Cell a, Cell b)
    {
        Under(tx, a, () =>
        {
            a.N++;
            b.N++; // LP4001
        });
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void LambdaThatNeverRuns(Transaction tx, Cell a)
    {
        Func<int> read = () => a.N;
        tx.Lock(a, Shared);
        _ = read();
    }

    private static void Ping(Transaction tx, Cell a, int n) { if (n > 0) Pong(tx, a, n - 1); else tx.Unlock(a); }
    private static void Pong(Transaction tx, Cell a, int n) => Ping(tx, a, n);

    [Transaction(Protocol.TwoPhase)]
    public void MutualRecursion(Transaction tx, Cell a, Cell b, int n)
    {
        tx.Lock(a, Shared);
        Ping(tx, a, n);
        tx.Lock(b, Shared); // LP1001
    }

    private static void Rotate(Transaction tx, Cell a, Cell b, Cell c, Cell d, int n)
    {
        tx.Upgrade(a);
        if (n > 0) Rotate(tx, b, c, d, a, n - 1);
    }

    [Transaction(Protocol.TwoPhase)]
    public void FailsOnlyAtDepthFour(Transaction tx, Cell a, Cell b, Cell c, Cell d, int n)
    {
        tx.Lock(a, Exclusive);
        tx.Lock(b, Exclusive);
        tx.Lock(c, Exclusive);
        Rotate(tx, a, b, c, d, n); // LP1005
    }

    [Transaction(Protocol.TwoPhase)]
    public void Releases(Transaction tx, Cell a)
    {
        tx.Lock(a, Exclusive);
        tx.Unlock(a);
    }

    [Transaction(Protocol.TwoPhase)]
    public void JoinedCallIsTakenLiterally(Transaction tx, Cell a, Cell b)
    {
        Releases(a);
        b.N++; // LP1001
    }

    [Transaction]
    public void JoinedCallFollowsTheOuterProtocol(Transaction tx, Cell a)
    {
        Releases(a); // LP1002
    }

    [Transaction]
    public void Broken(Transaction tx, Cell a)
    {
        tx.Unlock(a); // LP1005
    }

    [Transaction]
    public void ABrokenCalleeIsReportedOnce(Transaction tx, Cell a)
    {
        Broken(a);
        Broken(tx, a);
    }

    [Transaction]
    public void Infers(Transaction tx, Cell a)
    {
        a.N++;
    }

    [Transaction(InferLocks = false)]
    public void AJoinedCallInfersForItself(Transaction tx, Cell a, Cell b)
    {
        Infers(a);
        Infers(tx, b); // LP4001
    }

    private async Task TakeAsync(Transaction tx, Cell cell) => await tx.LockAsync(cell, Shared).ConfigureAwait(false);

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public async Task AcrossAwaits(Transaction tx, Cell a, Cell b)
    {
        await TakeAsync(tx, a);
        await Task.Yield();
        tx.Unlock(a);
        await TakeAsync(tx, b); // LP1001
    }

    [Transaction]
    public void GivesTheHandleAway(Transaction tx, Cell a, Action<Transaction> unknown, IPlugin plugin)
    {
        unknown(tx); // LP9001
        tx.Unlock(a);
    }

    [Transaction]
    public void GivesTheHandleToAnInterface(Transaction tx, IPlugin plugin)
    {
        plugin.Run(tx); // LP9001
    }

    [Transaction(Protocol.TwoPhase)]
    public void UnknownCodeMattersOnlyAfterARelease(Transaction tx, Cell a, Action callback)
    {
        tx.Lock(a, Shared);
        callback();
        tx.Unlock(a);
        callback(); // LP9001
    }

    private interface IStep { void Run(Transaction tx, Cell cell); }
    private sealed class Harmless : IStep { public void Run(Transaction tx, Cell cell) { } }
    private sealed class Releasing : IStep { public void Run(Transaction tx, Cell cell) => tx.Unlock(cell); }
    private readonly IStep step = new Harmless();

    [Transaction(Protocol.TwoPhase)]
    public void EveryImplementationIsFollowed(Transaction tx, Cell a)
    {
        tx.Lock(a, Shared);
        step.Run(tx, a);
        tx.Unlock(a); // LP1005
    }

    [Transaction(Protocol.TwoPhase)]
    public void FormattingCallsToString(Transaction tx, Labelled a, Cell b)
    {
        tx.Lock(b, Shared);
        tx.Unlock(b);
        _ = $"{a}"; // LP1001
    }

    [Transaction(Protocol.TwoPhase)]
    public void Dynamic(Transaction tx, dynamic thing)
    {
        thing.Run(tx); // LP9001
    }

    private sealed class Snapshot(Cell cell) { public int N { get; } = cell.N; }
    private sealed class Progress(Cell cell) : IProgress<int> { public void Report(int value) => _ = cell.N; }
    private sealed class Bag(Cell cell) : IEnumerable<int>
    {
        public int Count => cell.N;
        public int this[int index] => index;
        public IEnumerator<int> GetEnumerator() { yield return cell.N; }
        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();
    }

    [System.Diagnostics.Conditional("NEVER")]
    private static void TakeWhenDebugging(Transaction tx, Cell cell) => tx.Lock(cell, Exclusive);

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void CodeThatRunsUnseen(Transaction tx, Cell a, Cell b, Cell c, IProgress<int> progress, Labelled labelled, object anything)
    {
        _ = new Snapshot(a); // LP4001
        _ = new Bag(b).Sum(); // LP4001
        _ = new Bag(c)[^1]; // LP9001
        progress.Report(1); // LP9001
        _ = string.Join(",", labelled, 1); // LP9001
        _ = anything.ToString(); // LP9001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ACallThatIsLeftOut(Transaction tx, Cell a)
    {
        TakeWhenDebugging(tx, a);
        a.N++; // LP4001
    }
}

public interface IPlugin { void Run(Transaction tx); }

[Resource]
public partial class Labelled
{
    [Guarded] public partial int N { get; set; }
    public override string ToString() => N.ToString();
}

public static class Extensions
{
    public static void Read(this Cell cell, Transaction tx) => tx.Lock(cell, Shared);
}
