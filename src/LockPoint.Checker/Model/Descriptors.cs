namespace LockPoint.Checker.Model;

/// <summary>Every diagnostic. Each has a page, docs/rules/ID.md, that its help link names.</summary>
internal static class Descriptors
{
    private const string Category = "LockPoint.Checker";

    public static readonly DiagnosticDescriptor LeftHeld = Create("LP6001",
        "A lock is left held on some path",
        "'{0}' is still held {1}");

    public static readonly DiagnosticDescriptor NotHeld = Create("LP6002",
        "A lock is released that may not be held",
        "'{0}' is released, but {1}");

    public static readonly DiagnosticDescriptor AwaitUnderLock = Create("LP6003",
        "An await is made under a lock that belongs to a thread",
        "'{0}' belongs to a thread, and the method may go on in another after this await; "
        + "release it first, or use a SemaphoreSlim");

    public static readonly DiagnosticDescriptor SelfDeadlock = Create("LP6004",
        "A lock is wanted by the code that holds it",
        "'{0}' is held here, and {1}");

    public static readonly DiagnosticDescriptor OrderCycle = Create("LP6005",
        "Locks are taken in opposite orders",
        "Two threads can deadlock: {0}");

    public static readonly DiagnosticDescriptor NotTwoPhase = Create("LP6006",
        "A write rests on what was read before the lock was taken",
        "'{0}' is written here on the strength of {1}; "
        + "another thread can change it in between, so look again, or use one critical section");

    public static readonly DiagnosticDescriptor Unguarded = Create("LP6007",
        "State is used without the lock that guards it",
        "'{0}' is {1}");

    public static readonly DiagnosticDescriptor WriteUnderReadLock = Create("LP6008",
        "State is written under a read lock",
        "'{0}' is written while '{1}' is held only for reading, as other threads may hold it too; take the write lock");

    public static ImmutableArray<DiagnosticDescriptor> All { get; } =
        [LeftHeld, NotHeld, AwaitUnderLock, SelfDeadlock, OrderCycle, NotTwoPhase, Unguarded, WriteUnderReadLock];

    private static DiagnosticDescriptor Create(string id, string title, string message) =>
        new(id, title, message, Category, DiagnosticSeverity.Warning, isEnabledByDefault: true, helpLinkUri: HelpLinks.To(id));
}
