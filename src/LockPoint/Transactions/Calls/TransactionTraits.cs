using System.ComponentModel;

namespace LockPoint.CompilerServices;

/// <summary>What the generator knows about a transaction method. For generated code.</summary>
[Flags]
[EditorBrowsable(EditorBrowsableState.Never)]
public enum TransactionTraits
{
    /// <summary>Nothing is known.</summary>
    None = 0,

    /// <summary>The entry point is an async method.</summary>
    Async = 1,

    /// <summary><see cref="TransactionAttribute.InferLocks"/> is false.</summary>
    NoInference = 2,

    /// <summary>The body runs no code that could start a task or run someone else's continuation, and awaits only its plan.</summary>
    SelfContained = 4,

    /// <summary>The entry point names all the locks of a conservative transaction.</summary>
    DeclaresLocks = 8,

    /// <summary>The body obeys its protocol, but releases a lock that may also be an inferred one under another name.</summary>
    NamesMayAlias = 16,

    /// <summary><see cref="TransactionAttribute.Isolation"/> is repeatable read.</summary>
    RepeatableRead = 32,

    /// <summary><see cref="TransactionAttribute.Isolation"/> is read committed.</summary>
    ReadCommitted = 64,

    /// <summary><see cref="TransactionAttribute.Isolation"/> is read uncommitted.</summary>
    ReadUncommitted = 128,

    /// <summary>No write was seen in the body. Code that the generator cannot see may still make one.</summary>
    ReadOnly = 256,

    /// <summary>The body calls <see cref="LockPlan.HandOver()"/> between each factory and its own writes.</summary>
    MarksHandOvers = 512,

    /// <summary>The body may call <c>WaitUntil</c> or <c>BeforeCommit</c>, which need to know what it has read.</summary>
    RemembersReads = 1024,
}
