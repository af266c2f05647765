using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

internal enum Status
{
    /// <summary>The function took it.</summary>
    Held,

    /// <summary>It is held, but its release is another's business: the caller's, or that of whoever got its scope.</summary>
    Borrowed,

    /// <summary>The function released it without having taken it.</summary>
    Owed,
}

/// <summary>What a path has done to one lock.</summary>
/// <param name="Lock">The lock.</param>
/// <param name="Kind">Its kind.</param>
/// <param name="Mode">Its mode.</param>
/// <param name="Site">The step that did it. With the lock, it names a critical section.</param>
/// <param name="Status">What was done.</param>
/// <param name="Scope">The variable whose disposal releases it.</param>
internal sealed record Hold(
    Place Lock, LockKind Kind, Mode Mode, Step Site, Status Status = Status.Held, Variable? Scope = null)
{
    /// <summary>The lock's class. A callee may know it where its caller has only an interface.</summary>
    public ISymbol? Class { get; init; } = Lock.Class;

    public bool IsSectionOf(Hold other) => Site == other.Site && Lock == other.Lock;

    /// <summary>Whether a thread that holds this keeps out one that wants the mode.</summary>
    public bool Excludes(Mode wanted) =>
        Mode == Mode.Write || wanted == Mode.Write || (Mode, wanted) is (Mode.Upgradeable, Mode.Upgradeable);
}
