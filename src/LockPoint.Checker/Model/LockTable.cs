namespace LockPoint.Checker.Model;

internal enum LockKind
{
    /// <summary><c>lock</c>, <c>Monitor</c> and <c>System.Threading.Lock</c>.</summary>
    Monitor,
    Mutex,
    Spin,
    ReaderWriterSlim,
    ReaderWriter,

    // The rest belong to no thread.
    Semaphore,
    Async,
}

internal enum Mode
{
    Read,
    Upgradeable,
    Write,
}

internal enum Verb
{
    Acquire,

    /// <summary>Acquires if it returns true, or sets its <c>ref</c> argument.</summary>
    Try,

    /// <summary>Acquires until its result is disposed of.</summary>
    Scope,

    /// <summary>Adds the write lock to the read lock, as the lock's own method for that does.</summary>
    Upgrade,
    Release,

    /// <summary>Releases whatever mode is held.</summary>
    ReleaseAny,

    /// <summary>Asks whether the caller holds it.</summary>
    Probe,

    /// <summary>Does something that is not followed.</summary>
    Other,
}

/// <summary>What a member of a lock's type does.</summary>
internal sealed record LockUse(LockKind Kind, Verb Verb, Mode Mode = Mode.Write);

/// <summary>
/// The locks of .NET, AsyncEx and DotNext, by type and member. The lock is the receiver, or else the first argument.
/// </summary>
internal static class LockTable
{
    private const string Threading = "System.Threading.";
    private const string AsyncEx = "Nito.AsyncEx.";
    private const string DotNext = "DotNext.Threading.";

    private static readonly ILookup<string, (string Type, LockUse Use)> Rows = new[]
    {
        Type(Threading + "Monitor", LockKind.Monitor,
            Row("Enter", Verb.Acquire), Row("TryEnter", Verb.Try), Row("Exit", Verb.Release), Row("IsEntered", Verb.Probe)),
        Type(Threading + "Lock", LockKind.Monitor,
            Row("Enter", Verb.Acquire), Row("TryEnter", Verb.Try), Row("EnterScope", Verb.Scope), Row("Exit", Verb.Release),
            Row("IsHeldByCurrentThread", Verb.Probe)),
        Type(Threading + "Mutex", LockKind.Mutex, Row("WaitOne", Verb.Try), Row("ReleaseMutex", Verb.Release)),
        Type(Threading + "SpinLock", LockKind.Spin,
            Row("Enter", Verb.Acquire), Row("TryEnter", Verb.Try), Row("Exit", Verb.Release),
            Row("IsHeldByCurrentThread IsHeld", Verb.Probe)),
        Type(Threading + "ReaderWriterLockSlim", LockKind.ReaderWriterSlim,
            [.. Slim("Read", Mode.Read), .. Slim("UpgradeableRead", Mode.Upgradeable), .. Slim("Write", Mode.Write)]),
        Type(Threading + "ReaderWriterLock", LockKind.ReaderWriter,
            Row("AcquireReaderLock", Verb.Acquire, Mode.Read), Row("AcquireWriterLock", Verb.Acquire),
            Row("UpgradeToWriterLock", Verb.Upgrade), Row("DowngradeFromWriterLock", Verb.Release),
            Row("ReleaseReaderLock", Verb.Release, Mode.Read), Row("ReleaseWriterLock ReleaseLock", Verb.ReleaseAny),
            Row("IsReaderLockHeld", Verb.Probe, Mode.Read), Row("IsWriterLockHeld", Verb.Probe),
            Row("RestoreLock", Verb.Other)),
        Type(Threading + "SemaphoreSlim", LockKind.Semaphore,
            Row("Wait WaitAsync", Verb.Try), Row("Release", Verb.Release),
            Row("CurrentCount AvailableWaitHandle Dispose", Verb.Other)),
        Type(AsyncEx + "SemaphoreSlimExtensions", LockKind.Semaphore, Row("Lock LockAsync", Verb.Scope)),
        Type(AsyncEx + "AsyncLock", LockKind.Async, Row("Lock LockAsync", Verb.Scope)),
        Type(AsyncEx + "AsyncMonitor", LockKind.Async, Row("Enter EnterAsync", Verb.Scope)),
        Type(AsyncEx + "AsyncReaderWriterLock", LockKind.Async,
            Row("ReaderLock ReaderLockAsync", Verb.Scope, Mode.Read), Row("WriterLock WriterLockAsync", Verb.Scope)),
        Type(DotNext + "AsyncExclusiveLock", LockKind.Async,
            Row("AcquireAsync StealAsync", Verb.Acquire), Row("TryAcquire TryAcquireAsync TryStealAsync", Verb.Try),
            Row("Release", Verb.Release), Row("IsLockHeld", Verb.Other)),
        Type(DotNext + "AsyncReaderWriterLock", LockKind.Async,
            Row("EnterReadLockAsync", Verb.Acquire, Mode.Read),
            Row("TryEnterReadLock TryEnterReadLockAsync", Verb.Try, Mode.Read),
            Row("EnterWriteLockAsync StealWriteLockAsync", Verb.Acquire),
            Row("TryEnterWriteLock TryEnterWriteLockAsync TryStealWriteLockAsync", Verb.Try),
            Row("UpgradeToWriteLockAsync TryUpgradeToWriteLock TryUpgradeToWriteLockAsync", Verb.Upgrade),
            Row("DowngradeFromWriteLock IsReadLockHeld IsWriteLockHeld", Verb.Other), Row("Release", Verb.ReleaseAny)),
        Type(DotNext + "AsyncLock", LockKind.Async, DotNextScopes()),
        Type(DotNext + "AsyncLockAcquisition", LockKind.Async, DotNextScopes()),
    }.SelectMany(rows => rows).ToLookup(row => row.Member, row => (row.Type, row.Use));

    /// <summary>The names of the members that take a lock.</summary>
    public static HashSet<string> Acquiring { get; } = Names(Verb.Acquire, Verb.Try, Verb.Scope, Verb.Upgrade);

    public static HashSet<string> Releasing { get; } = Names(Verb.Release, Verb.ReleaseAny);

    private static HashSet<string> Types { get; } = [.. Rows.SelectMany(rows => rows).Select(row => row.Type)];

    public static bool Knows(ITypeSymbol? type) => Types.Contains(type.FullName());

    public static bool BelongsToThread(this LockKind kind) => kind < LockKind.Semaphore;

    /// <param name="member">A method or a property.</param>
    /// <param name="receiver">The receiver's type, since a mutex inherits its wait.</param>
    public static LockUse? Find(ISymbol member, ITypeSymbol? receiver)
    {
        foreach (var (type, use) in Rows[member.Name])
        {
            if (type == member.ContainingType.FullName() || type == receiver.FullName())
            {
                return use;
            }
        }

        return null;
    }

    private static HashSet<string> Names(params Verb[] verbs) =>
        [.. Rows.Where(rows => rows.Any(row => verbs.Contains(row.Use.Verb))).Select(rows => rows.Key)];

    private static (string, Verb, Mode) Row(string members, Verb verb, Mode mode = Mode.Write) => (members, verb, mode);

    private static (string, Verb, Mode)[] Slim(string name, Mode mode) =>
    [
        Row($"Enter{name}Lock", Verb.Acquire, mode), Row($"TryEnter{name}Lock", Verb.Try, mode),
        Row($"Exit{name}Lock", Verb.Release, mode), Row($"Is{name}LockHeld", Verb.Probe, mode),
    ];

    private static (string, Verb, Mode)[] DotNextScopes() =>
        [Row("AcquireAsync AcquireLockAsync AcquireWriteLockAsync", Verb.Scope),
            Row("AcquireReadLockAsync", Verb.Scope, Mode.Read)];

    private static IEnumerable<(string Type, string Member, LockUse Use)> Type(
        string type, LockKind kind, params (string Members, Verb Verb, Mode Mode)[] rows) =>
        rows.SelectMany(row => row.Members.Split(' ').Select(member => (type, member, new LockUse(kind, row.Verb, row.Mode))));
}
