#pragma warning disable LP5001, LP5002

public partial class Exceptions
{
    [Transaction(Protocol.TwoPhase)]
    public void FinallyKeepsItsExitsApart(Transaction tx, Cell a, Cell b, bool early)
    {
        tx.Lock(a, Shared);
        try
        {
            if (early) { tx.Unlock(a); return; }
        }
        finally { Console.Out.Flush(); }
        tx.Lock(b, Shared);
    }

    [Transaction(Protocol.TwoPhase)]
    public void TheLockItselfMayThrow(Transaction tx, Cell a)
    {
        try { tx.Lock(a, Exclusive); a.N++; }
        finally { tx.Unlock(a); } // LP1005
    }

    [Transaction(Protocol.TwoPhase)]
    public void TakenFlag(Transaction tx, Cell a)
    {
        var taken = false;
        try { tx.Lock(a, Exclusive); taken = true; a.N++; }
        finally { if (taken) tx.Unlock(a); }
    }

    [Transaction(Protocol.TwoPhase)]
    public void OnlyAParseFailsThisWay(Transaction tx, Cell a, string text)
    {
        try { tx.Lock(a, Exclusive); a.N = int.Parse(text); }
        catch (FormatException) { tx.Unlock(a); }
    }

    [Transaction(Protocol.TwoPhase)]
    public void ATimeoutLeavesItUnlocked(Transaction tx, Cell a)
    {
        try { tx.Lock(a, Exclusive); }
        catch (LockTimeoutException) { tx.Unlock(a); } // LP1005
    }

    [Transaction(Protocol.TwoPhase)]
    public void FinallySeesEveryState(Transaction tx, Cell a, string text)
    {
        tx.Lock(a, Shared);
        try { int.Parse(text); tx.Unlock(a); }
        finally { _ = a.N; } // LP1001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void FilterRunsBeforeTheInnerFinally(Transaction tx, Cell a, string text)
    {
        tx.Lock(a, Shared);
        try
        {
            try { int.Parse(text); }
            finally { tx.Unlock(a); }
        }
        catch (FormatException) when (a.N > 0) { }
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void HandlerRunsAfterIt(Transaction tx, Cell a, string text)
    {
        tx.Lock(a, Shared);
        try
        {
            try { int.Parse(text); }
            finally { tx.Unlock(a); }
        }
        catch (FormatException) when (text.Length > 0) { _ = a.N; } // LP4001
    }

    [Transaction(Protocol.TwoPhase)]
    public void FilterDecides(Transaction tx, Cell a, string text, bool locked)
    {
        if (locked) tx.Lock(a, Shared);
        try { int.Parse(text); }
        catch (FormatException) when (locked) { tx.Unlock(a); }
    }

    [Transaction(Protocol.TwoPhase)]
    public void ThrownTypeDecides(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        try { tx.Unlock(a); throw new ArgumentException("no"); }
        catch (FormatException) { tx.Lock(b, Shared); }
        catch (ArgumentException) { tx.Lock(b, Update); } // LP1001
    }

    private static void DropAndFail(Transaction tx, Cell cell) { tx.Unlock(cell); throw new InvalidOperationException(); }

    [Transaction(Protocol.TwoPhase)]
    public void HelperReleasesAndThrows(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        try { DropAndFail(tx, a); }
        catch (InvalidOperationException) { tx.Lock(b, Shared); } // LP1001
    }

    private sealed class Probe(Cell cell) : IDisposable
    {
        public void Dispose() => _ = cell.N;
    }

    [Transaction(Protocol.TwoPhase)]
    public void UsingRunsAtItsEnd(Transaction tx, Cell a)
    {
        tx.Lock(a, Shared);
        using (new Probe(a)) // LP1001
        {
            tx.Unlock(a);
        }
    }

    [Transaction(Protocol.TwoPhase)]
    public void LambdaInsideTryFinally(Transaction tx, Cell a, object gate)
    {
        lock (gate)
        {
            using var stream = new System.IO.MemoryStream();
            try { Action take = () => tx.Lock(a, Shared); take(); }
            finally { stream.Flush(); }
        }
        tx.Unlock(a);
    }

    [Transaction]
    public void Swallows(Transaction tx, Cell a)
    {
        try { a.N++; }
        catch (Exception) { } // LP4006
        try { a.N++; }
        catch { return; } // LP4006
        try { a.N++; }
        catch (TransactionAbortedException) { } // LP4006
    }

    [Transaction]
    public void DoesNotSwallow(Transaction tx, Cell a, string text)
    {
        try { a.N++; }
        catch (Exception) { text = ""; throw; }
        try { a.N++; }
        catch (Exception error) when (error is not TransactionAbortedException) { }
        try { a.N++; }
        catch (TransactionAbortedException) { throw; }
        catch (Exception) { }
        try { int.Parse(text); }
        catch (Exception) { }
    }
}
