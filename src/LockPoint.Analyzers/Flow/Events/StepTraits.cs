namespace LockPoint.Analyzers.Flow.Events;

/// <summary>The circumstances of a step. Summaries store them by number.</summary>
[Flags]
internal enum StepTraits
{
    None = 0,

    /// <summary>Its statement may run without it.</summary>
    ConditionalInStatement = 1,

    /// <summary>An iteration of the nearest loop may run without it.</summary>
    ConditionalInLoop = 2,
    Awaitable = 4,

    /// <summary>The store is to a new object.</summary>
    Initializes = 8,

    /// <summary>The analyzer has lost track of the value, which is not the same as the value being new.</summary>
    Untracked = 16,

    /// <summary>The enumeration that a loop's own <c>MoveNext</c> causes.</summary>
    WithinLoop = 32,

    /// <summary>The subject escapes to run after the transaction, where guarded reads are allowed.</summary>
    AfterTheEnd = 64,
    NotNull = 128,

    /// <summary>For a call through a contract, whose implementations are checked against it.</summary>
    HasContract = 256,

    /// <summary>The collection's elements are numbers or text, which lead to no resource.</summary>
    HoldsPlainValues = 512,

    /// <summary>The index is made of loop counters and constants, so that no guarded value chooses the element.</summary>
    Counted = 1024,

    /// <summary>The store is made by <c>Interlocked</c> or the like, and so is meant to be shared.</summary>
    Atomic = 4096,

    /// <summary>The delegate is invoked by library code that may as well keep it for later.</summary>
    MayRunLater = 8192,

    /// <summary>The call goes through an interface, an event or a delegate, and may be there for its effect.</summary>
    MayAct = 16384,

    /// <summary>The subject escapes to run beside the body, and takes the execution context along.</summary>
    RunsBeside = 32768,

    /// <summary>The delegate is a factory that <c>Transaction.SetUp</c> runs.</summary>
    SetsUp = 65536,

    /// <summary>The view's elements are, or are parts of, those of its subject.</summary>
    SharesElements = 131072,

    /// <summary>The subject escapes to a timer, whose ticks are meant to be transactions of their own.</summary>
    Ticks = 262144,

    /// <summary>The view is a span: a change to it is one to its subject.</summary>
    Aliases = 524288,

    /// <summary>The act changes a database.</summary>
    Command = 1048576,

    /// <summary>The write is an attempt that its loop repeats for as long as it changes nothing.</summary>
    IsRetried = 2097152,
}
