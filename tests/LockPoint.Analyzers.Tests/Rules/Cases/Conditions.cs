#pragma warning disable LP5001, LP5002

public partial class Conditions
{
    private bool strict = true;
    private static bool IsLarge(int n) => n > 100;

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Negated(Transaction tx, Cell a, bool skip)
    {
        if (!skip) tx.Lock(a, Exclusive);
        if (skip) return;
        tx.Unlock(a);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Ranges(Transaction tx, Cell a, int n)
    {
        if (n > 0) tx.Lock(a, Exclusive);
        if (n >= 5) a.N = 1;
        if (!(n <= 0)) a.N = 2;
        if (n >= 0) tx.Unlock(a); // LP1005
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Decimals(Transaction tx, Cell a, decimal amount, decimal limit)
    {
        if (amount > limit) tx.Lock(a, Exclusive);
        if (limit < amount) a.N = 1;
        if (amount > 0m) return;
        if (amount > 0m) tx.Unlock(a);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void NotANumber(Transaction tx, Cell a, double x)
    {
        if (x < 1) tx.Lock(a, Exclusive);
        if (x < 1) a.N = 1;
        if (!(x >= 1)) tx.Unlock(a); // LP1005
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Compound(Transaction tx, Cell a, bool p, bool q)
    {
        var both = p && q;
        if (both) tx.Lock(a, Exclusive);
        if (p & q) a.N = 1;
        if (q) { if (p) tx.Unlock(a); }
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Flag(Transaction tx, Cell a, int n)
    {
        var locked = false;
        if (n % 2 == 0) { tx.Lock(a, Exclusive); locked = true; }
        if (locked) a.N = 1;
        if (n % 2 == 0) tx.Unlock(a);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void FieldAndHelper(Transaction tx, Cell a, Cell b, int n)
    {
        if (strict) tx.Lock(a, Shared);
        if (IsLarge(n)) tx.Lock(b, Shared);
        if (strict) tx.Unlock(a);
        if (IsLarge(n)) tx.Unlock(b);
    }

    private void Relax() => strict = false;

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void FieldChangesInAHelper(Transaction tx, Cell a)
    {
        if (!strict) tx.Lock(a, Shared);
        Relax(); // LP4009
        if (!strict) tx.Unlock(a); // LP1005
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void NullTests(Transaction tx, Cell? a, int? n, Cell b)
    {
        if (a != null) tx.Lock(a, Exclusive);
        if (n.HasValue) tx.Lock(b, Exclusive);
        _ = a?.N;
        if (n is not null) b.N = n.Value;
        if (a is { } same) tx.Unlock(same);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Strings(Transaction tx, Cell a, string kind)
    {
        if (kind == "write") tx.Lock(a, Exclusive);
        if (kind is "write") a.N = 1;
        if (kind == "read") tx.Unlock(a); // LP1005
    }

    public enum Kind { Read, Write, Skip }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void Switches(Transaction tx, Cell a, Kind kind)
    {
        switch (kind)
        {
            case Kind.Read: tx.Lock(a, Shared); break;
            case Kind.Write: tx.Lock(a, Exclusive); break;
            default: break;
        }
        _ = kind switch { Kind.Write => a.N = 1, Kind.Read => a.N, _ => 0 };
        if (kind is Kind.Read or Kind.Write) _ = a.N;
        if (kind != Kind.Skip) tx.Unlock(a); // LP1005
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void ModeIsChosen(Transaction tx, Cell a, bool write)
    {
        tx.Lock(a, write ? Exclusive : Shared);
        if (write) a.N = 1; else _ = a.N;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void GuardedCondition(Transaction tx, Cell a, Cell b)
    {
        tx.Lock(a, Shared);
        if (a.N > 0) tx.Lock(b, Exclusive);
        if (a.N > 0) b.N = 1;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void PropertyPatternsRead(Transaction tx, Cell a)
    {
        if (a is { N: > 0 }) return; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void TypeTests(Transaction tx, object thing)
    {
        if (thing is Cell first) tx.Lock(first, Shared);
        if (thing as Cell is { } second) _ = second.N;
        if (thing is Cell) tx.Unlock((Cell)thing);
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void TryLockGuards(Transaction tx, Cell a, Cell b)
    {
        if (!tx.TryLock(a, Exclusive)) return;
        while (!tx.TryLock(b, Exclusive)) Thread.Yield();
        a.N = b.N;
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void TryLockEitherOr(Transaction tx, Cell a, Cell b)
    {
        if (tx.TryLock(a, Shared) || tx.TryLock(b, Shared)) _ = a.N; // LP4001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void AsksWhatItHolds(Transaction tx, Cell a, bool wanted)
    {
        if (wanted) tx.Lock(a, Shared);
        wanted = false;
        if (tx.HeldMode(a) is not null) tx.Unlock(a);
    }

    [Transaction(Protocol.TwoPhase)]
    public void GotoSkipsTheRelease(Transaction tx, Cell a, Cell b, bool skip)
    {
        tx.Lock(a, Shared);
        if (skip) goto rest;
        tx.Unlock(a);
        return;
        rest:
        tx.Lock(b, Shared);
    }

    [Transaction(Protocol.TwoPhase)]
    public void GotoGoesBack(Transaction tx, Cell a, bool again)
    {
        top:
        tx.Lock(a, Shared); // LP1001
        tx.Unlock(a);
        if (again) goto top;
    }

    [System.Diagnostics.CodeAnalysis.DoesNotReturn]
    private static void Fail() => throw new InvalidOperationException();

    [Transaction(Protocol.TwoPhase)]
    public void PathsThatEnd(Transaction tx, Cell a, Cell b, int n)
    {
        tx.Lock(a, Shared);
        if (n == 1) { tx.Unlock(a); Fail(); }
        if (n == 2) { tx.Unlock(a); Environment.Exit(1); }
        if (n == 3) tx.Unlock(a);
        ObjectDisposedException.ThrowIf(n == 3, this);
        tx.Lock(b, Shared);
    }

    [Transaction(InferLocks = false)]
    public void AGuardClauseProvesNotNull(Transaction tx, Cell a, string? text)
    {
        if (text != null) tx.Lock(a, Exclusive);
        ArgumentNullException.ThrowIfNull(text);
        a.N = 1;
    }
}
