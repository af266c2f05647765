namespace LockPoint.CodeFixes.Conversion;

internal enum Deed
{
    // These three are of a field or an auto-property of the class.
    Reads,
    Assigns,
    ChangesCollection,

    /// <summary>Reads something else that can change, and whose change wakes no transaction.</summary>
    ReadsUnwatched,

    /// <summary>A method of another type changes its own object, which is harmless if that is new.</summary>
    ChangesReceiver,

    /// <summary>
    /// Changes an object that the function made before the section, which is harmless if all of it is the transaction.
    /// </summary>
    FillsEarlierLocal,

    /// <summary>Changes what cannot be guarded, or runs code that may.</summary>
    Acts,

    /// <summary>Runs code that cannot be seen, for its answer or to log.</summary>
    Asks,
    Throws,
    Waits,
    ThrowsAfterWrite,
    WaitsAfterWrite,

    /// <summary>
    /// Reads a member before a wait's loop. A rerun reads it again, where the lock's holder went on with what it had.
    /// </summary>
    ReadsBeforeWait,
}

/// <summary>One thing that some code does, itself or in a callee.</summary>
/// <param name="Deed">What it does.</param>
/// <param name="Origin">The code that does it.</param>
/// <param name="Member">The member of the class that it concerns.</param>
internal sealed record Effect(Deed Deed, SyntaxNode Origin, ISymbol? Member = null)
{
    /// <summary>The origin, or the call that leads to it.</summary>
    public SyntaxNode Site { get; init; } = Origin;

    /// <summary>Whether a critical section stands around it, within the code that was asked about.</summary>
    public bool IsLocked { get; init; }

    public bool IsWrite => Deed is Deed.Assigns or Deed.ChangesCollection;
}
