namespace LockPoint.Analyzers.Model;

/// <summary>Every diagnostic. Each has a page, docs/rules/ID.md, that its help link names.</summary>
internal static class Descriptors
{
    private const string Declarations = "LockPoint.Declarations";
    private const string Protocols = "LockPoint.Protocols";
    private const string Access = "LockPoint.Access";
    private const string Deadlocks = "LockPoint.Deadlocks";
    private const DiagnosticSeverity Error = DiagnosticSeverity.Error;
    private const DiagnosticSeverity Warning = DiagnosticSeverity.Warning;

    public static readonly DiagnosticDescriptor TransactionShape = Create("LP0001", Declarations, Error,
        "A transaction method cannot be generated",
        "'{0}' cannot be a transaction: {1}");

    public static readonly DiagnosticDescriptor ResourceShape = Create("LP0002", Declarations, Error,
        "A resource is malformed",
        "'{0}' is malformed: {1}");

    public static readonly DiagnosticDescriptor MutableValue = Create("LP0003", Declarations, Warning,
        "A guarded value can be mutated behind its lock",
        "'{0}' holds a '{1}', whose contents can change with no lock and no rollback; use an immutable type or a resource");

    public static readonly DiagnosticDescriptor WrongScheme = Create("LP0004", Declarations, Error,
        "The protocol does not belong to the resource's scheme",
        "'{0}' has Scheme.{1}, which a transaction under Protocol.{2} cannot use; {3}");

    public static readonly DiagnosticDescriptor NoLockCalls = Create("LP0005", Declarations, Error,
        "The protocol takes no such lock call",
        "{0}, which Protocol.{1} does not allow; {2}");

    public static readonly DiagnosticDescriptor EntryPointUnprotected = Create("LP0006", Declarations, Error,
        "An entry point is less protected than its method",
        "'{0}' could be called with less protection than it shows: {1}");

    public static readonly DiagnosticDescriptor EntryPointUndeclared = Create("LP0007", Declarations, Warning,
        "An entry point needs a declaration of its own",
        "'{0}' is not called as it seems: {1}");

    public static readonly DiagnosticDescriptor LockAfterRelease = Create("LP1001", Protocols, Error,
        "A lock is acquired after a release",
        "'{0}' needs {1} after '{2}' was released or downgraded; take every lock before the first release");

    public static readonly DiagnosticDescriptor WriteLockReleased = Create("LP1002", Protocols, Error,
        "A write lock is released before the end",
        "'{0}' is held in {1}, which strict two-phase locking keeps to the end; drop this call, or use Protocol.TwoPhase");

    public static readonly DiagnosticDescriptor LockReleased = Create("LP1003", Protocols, Error,
        "A lock is released before the end",
        "'{0}' is released or downgraded, but Protocol.{1} keeps every lock to the end; drop this call");

    public static readonly DiagnosticDescriptor NotNamedOnEntry = Create("LP1004", Protocols, Error,
        "A conservative transaction's lock cannot be named on entry",
        "'{0}' cannot be locked before the body runs; {1}");

    public static readonly DiagnosticDescriptor NotHeld = Create("LP1005", Protocols, Error,
        "The lock is not held",
        "'{0}' is {1} on a path where it is not locked; lock it first, or drop this call");

    public static readonly DiagnosticDescriptor WrongDirection = Create("LP1006", Protocols, Error,
        "A conversion goes the wrong way",
        "'{0}' cannot be {1} from {2} to {3}; use {4}");

    public static readonly DiagnosticDescriptor TreeParentNotHeld = Create("LP2001", Protocols, Error,
        "A tree node is locked while its parent is not held",
        "'{0}' is not the first lock, and its parent is not held; lock it while its parent is");

    public static readonly DiagnosticDescriptor TreeRelock = Create("LP2002", Protocols, Error,
        "A tree node is locked again after its release",
        "'{0}' is needed again after its release, which the tree protocol forbids; release it later");

    public static readonly DiagnosticDescriptor TreeMode = Create("LP2003", Protocols, Error,
        "A tree node is locked in a mode other than Exclusive",
        "'{0}' is a tree node, which cannot be held in {1}; use LockMode.Exclusive");

    public static readonly DiagnosticDescriptor ParentNotLocked = Create("LP3001", Protocols, Error,
        "A resource is locked while its parent is not",
        "'{0}' is locked while its parent '{1}' is not; take {2} on the parent first, from the root down");

    public static readonly DiagnosticDescriptor ParentTooWeak = Create("LP3002", Protocols, Error,
        "The parent's mode is too weak",
        "'{0}' needs its parent '{1}' in {2}, but that is held in {3}; strengthen the parent first");

    public static readonly DiagnosticDescriptor ChildStillHeld = Create("LP3003", Protocols, Error,
        "A parent is released while a child is held",
        "'{0}' is released or downgraded while its child '{1}' is held in {2}; release the child first");

    public static readonly DiagnosticDescriptor AlreadyCovered = Create("LP3004", Protocols, DiagnosticSeverity.Info,
        "An ancestor's lock already covers this one",
        "The lock on '{1}' already covers '{0}'; this call can go");

    public static readonly DiagnosticDescriptor NotCovered = Create("LP4001", Access, Error,
        "No lock covers an access",
        "'{2}' needs {1} on '{0}', which no lock covers and nothing here can infer; "
        + "lock it first or, if this statement computes it, put it in a local before");

    public static readonly DiagnosticDescriptor WriteOutside = Create("LP4002", Access, Error,
        "Guarded state is written outside a transaction",
        "{0}; {1}");

    public static readonly DiagnosticDescriptor ReadsTwice = Create("LP4003", Access, Warning,
        "One statement outside a transaction reads guarded state twice",
        "{0}, so another can commit between the reads; {1}");

    public static readonly DiagnosticDescriptor Escapes = Create("LP4004", Access, Error,
        "The transaction or a guarded access escapes",
        "{0} escapes {1}; use it only while the body runs, and pass on plain values");

    public static readonly DiagnosticDescriptor RepeatedOutput = Create("LP4005", Access, Warning,
        "A retry would repeat this I/O",
        "'{0}' would be repeated by a retry{1}");

    public static readonly DiagnosticDescriptor SwallowedAbort = Create("LP4006", Access, Warning,
        "A catch swallows the abort signal",
        "This catch can swallow TransactionAbortedException and run on in an attempt that will be rolled back; "
        + "rethrow it, or filter it out");

    public static readonly DiagnosticDescriptor BlockingWait = Create("LP4007", Access, Warning,
        "An async transaction waits for a lock by blocking",
        "The wait for '{0}' blocks a thread; {1}");

    public static readonly DiagnosticDescriptor EnlistedIsEnded = Create("LP4008", Access, Error,
        "An enlisted database transaction is ended before the commit",
        "'{0}' is {1} before the transaction commits; {2}");

    public static readonly DiagnosticDescriptor UnguardedChange = Create("LP4009", Access, Warning,
        "A transaction changes state that is neither locked nor rolled back",
        "{0} with no lock, and a rollback or a retry leaves the change in place; {1}");

    public static readonly DiagnosticDescriptor EndlessWait = Create("LP4010", Access, Warning,
        "A transaction's wait may never end",
        "{0}; {1}");

    public static readonly DiagnosticDescriptor UnclearSetUp = Create("LP4011", Access, Warning,
        "A factory's writes cannot be told from the body's",
        "{0}; {1}");

    public static readonly DiagnosticDescriptor DetachedWork = Create("LP4012", Access, Warning,
        "Work that a transaction starts does not end with it",
        "{0}; await it in the body, or start it in OnCommit");

    public static readonly DiagnosticDescriptor UnlockedClone = Create("LP4013", Access, Warning,
        "MemberwiseClone copies guarded state with no lock",
        "MemberwiseClone copies the fields of '{0}', and so may miss this transaction's writes or take another's uncommitted ones; "
        + "construct the copy from the properties, or make the type a record and use 'with'");

    public static readonly DiagnosticDescriptor LockOrderCycle = Create("LP5001", Deadlocks, Warning,
        "Locks are taken in orders that form a cycle",
        "'{0}' is locked while '{1}' is held, which forms a cycle with {2}; take them in one order, or let them be inferred",
        WellKnownDiagnosticTags.CompilationEnd);

    public static readonly DiagnosticDescriptor SharedUpgrade = Create("LP5002", Deadlocks, Warning,
        "A shared lock is upgraded",
        "'{0}' is upgraded from Shared, so two callers deadlock and one is retried; take Update instead");

    public static readonly DiagnosticDescriptor Unproved = Create("LP9001", Protocols, Warning,
        "The protocol cannot be proved here",
        "This is checked only at run time: {0}");

    public static ImmutableArray<DiagnosticDescriptor> All { get; } =
    [
        TransactionShape, ResourceShape, MutableValue, WrongScheme, NoLockCalls,
        LockAfterRelease, WriteLockReleased, LockReleased, NotNamedOnEntry, NotHeld, WrongDirection,
        TreeParentNotHeld, TreeRelock, TreeMode,
        ParentNotLocked, ParentTooWeak, ChildStillHeld, AlreadyCovered,
        NotCovered, WriteOutside, ReadsTwice, Escapes, RepeatedOutput, SwallowedAbort, BlockingWait, EnlistedIsEnded,
        LockOrderCycle, SharedUpgrade, Unproved,
        EntryPointUnprotected, EntryPointUndeclared, UnguardedChange, EndlessWait, UnclearSetUp, DetachedWork, UnlockedClone,
    ];

    private static DiagnosticDescriptor Create(
        string id, string category, DiagnosticSeverity severity, string title, string message, params string[] tags) =>
        new(id, title, message, category, severity, isEnabledByDefault: true, helpLinkUri: HelpLinks.To(id), customTags: tags);
}
