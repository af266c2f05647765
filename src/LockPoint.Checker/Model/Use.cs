namespace LockPoint.Checker.Model;

/// <summary>What an access does to a field, or to the container that it holds.</summary>
internal enum Use
{
    /// <summary>Reads the field, or one word of the container, such as its count.</summary>
    Read,

    /// <summary>Looks through the container, which a concurrent change can break.</summary>
    Inspect,

    /// <summary>An interlocked or volatile operation.</summary>
    Atomic,

    // The rest write.
    Assign,

    /// <summary>Assigns null.</summary>
    Clear,

    /// <summary>Assigns a value that is computed from the present one, as <c>+=</c> does.</summary>
    Adjust,
    Change,

    /// <summary>Changes the container after a test of its own, as <c>TryAdd</c> and <c>Remove</c> do.</summary>
    ChangeIfPossible,
}

internal static class Uses
{
    public static bool Writes(this Use use) => use >= Use.Assign;

    public static bool IsOfContents(this Use use) => use is Use.Inspect or Use.Change or Use.ChangeIfPossible;
}
