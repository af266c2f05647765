namespace LockPoint.Transactions;

/// <summary>Why a lock word alone says too little, so that accesses and plans must take the general path.</summary>
[Flags]
internal enum Detours : byte
{
    None = 0,
    Recording = 1,
    Server = 2,

    /// <summary>An engine, or a weaker isolation level.</summary>
    Protocol = 4,
    Escalated = 8,

    /// <summary>A lock stays granted though the protocol counts it as released.</summary>
    ReleasePutOff = 16,

    /// <summary>See <see cref="Transactions.SetUp"/>.</summary>
    SetUp = 32,

    /// <summary>See <see cref="BriefLocks"/>.</summary>
    Briefs = 64,

    /// <summary>A resource is locked that no access has bound to the manager yet. See <see cref="Binding"/>.</summary>
    Reserved = 128,
}
