namespace LockPoint;

/// <summary>What a lock lets its holder do, and what it keeps others from doing.</summary>
public enum LockMode
{
    /// <summary>IS: descendants will be locked for reading.</summary>
    IntentionShared,

    /// <summary>IX: descendants will be locked for reading or writing.</summary>
    IntentionExclusive,

    /// <summary>S: reads the resource and its descendants, beside other readers.</summary>
    Shared,

    /// <summary>U: reads beside other readers, as the only holder who intends to upgrade.</summary>
    Update,

    /// <summary>SIX: reads the resource and its descendants, and will lock some of them for writing.</summary>
    SharedIntentionExclusive,

    /// <summary>X: reads and writes the resource and its descendants, alone.</summary>
    Exclusive,
}
