using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Events;

/// <summary>One node of a procedure's graph. <see cref="Op"/> says which of the fields apply.</summary>
internal sealed class Step(Op op)
{
    /// <summary>The constant that stands for null. False and true are 0 and 1.</summary>
    public const long Null = long.MinValue;

    public const string Enlists = "Enlist";

    /// <summary>The label of a pure step that adds one. A count is taken never to overflow.</summary>
    public const string Increment = "++";

    public const string ToAnotherThread = "to another thread";

    /// <summary>Starts the label of a pure step that is a constant, which the rest of the label spells.</summary>
    public const string Literal = "literal ";

    public Op Op { get; set; } = op;

    public Variable? Target { get; set; }

    /// <summary>A null entry is a value that nothing is known about.</summary>
    public Variable?[] Operands { get; set; } = [];

    /// <summary>For a call: beside each operand, the variable that receives a <c>ref</c> or <c>out</c> argument.</summary>
    public Variable?[] Outputs { get; set; } = [];

    public long Constant { get; set; }

    public string Label { get; set; } = "";

    public Member? Member { get; set; }

    public TypeKey? Type { get; set; }

    public Callee? Callee { get; set; }

    public Procedure? Code { get; set; }

    public StepTraits Traits { get; set; }

    public Site Site { get; set; } = Site.Unknown;

    public Step? Next { get; set; }

    public Step? Else { get; set; }

    /// <summary>Where an exception goes. Null if it leaves the procedure.</summary>
    public Step? Handler { get; set; }

    /// <summary>The place in reverse postorder, so that only a loop's back edge leads to a smaller one.</summary>
    public int Index { get; set; }

    public Variable? Subject => Operands.Length > 0 ? Operands[0] : null;

    public Mode Mode => (Mode)Constant;

    public Isolation Isolation => Enum.TryParse<Isolation>(Label, out var level) ? level : Isolation.Serializable;

    public bool IsLockCall => Op is >= Op.Lock and <= Op.Unlock;

    public bool PassesHandle => Operands.Any(operand => operand?.Type == TypeKey.Handle);

    public bool PassesResourceOrHandle => PassesHandle || Operands.Any(operand => operand?.Type.IsResource == true);

    public IEnumerable<Step> Successors => new[] { Next, Else, Handler }.OfType<Step>();

    public bool Has(StepTraits trait) => (Traits & trait) != 0;
}

/// <summary>The kinds of step. Summaries store them by name.</summary>
internal enum Op
{
    /// <summary>Goes to <c>Next</c> or, if there is one, to <c>Else</c>.</summary>
    Jump,

    /// <summary>Goes to <c>Next</c> if the subject is true, else to <c>Else</c>.</summary>
    Branch,

    /// <summary>Goes to <c>Next</c> if the exception in flight is a <c>Type</c>, else to <c>Else</c>.</summary>
    Catch,
    Return,

    /// <summary>Throws a <c>Type</c>, or anything if that is null.</summary>
    Throw,

    /// <summary>Passes on the exception in flight.</summary>
    Rethrow,
    MayThrow,

    /// <summary>A value with no name. <c>Constant</c> is its <see cref="Provenance"/>; after the subject come a keeper's factories.</summary>
    Unknown,
    Constant,
    Copy,

    /// <summary>Whether the operands stand in one of the <see cref="Relation"/>s of <c>Constant</c>.</summary>
    Compare,

    /// <summary>A value that depends on the <c>Label</c> and at most two operands alone.</summary>
    Pure,

    /// <summary>A handle that the constructor <c>Member</c> makes of the operands. <c>Constant</c> is the set of those that name its lock.</summary>
    Make,

    /// <summary>The lock of a key of the subject, a dictionary. With two keys, of the range between them; with none, of some key.</summary>
    Key,

    /// <summary>A new object. With a subject, a copy of it.</summary>
    New,

    /// <summary>Reads a field of the subject, or a static one.</summary>
    Load,

    /// <summary>Writes the second operand to a field. With <c>Initializes</c>, to that of a new object.</summary>
    Store,

    /// <summary>Reads a guarded property.</summary>
    Read,
    Write,

    /// <summary>A contract asks for <c>Mode</c> on the subject.</summary>
    Require,

    /// <summary>The lock calls. The second operand is the mode.</summary>
    Lock,
    TryLock,
    Upgrade,
    Downgrade,
    Unlock,
    HeldMode,

    /// <summary>A plan lists the subject as still needed in <c>Mode</c>.</summary>
    Keep,

    /// <summary>A plan gives up what it has not listed.</summary>
    ReleaseTheRest,

    /// <summary>Any other use of the handle that needs it to be running. With <see cref="Step.Enlists"/> as its label, no lock may go before the end.</summary>
    UseHandle,

    /// <summary>Calls a <c>Callee</c>. The subject is its receiver.</summary>
    Call,

    /// <summary>Makes a delegate of <c>Code</c>.</summary>
    Closure,

    /// <summary>Invokes the subject.</summary>
    Invoke,

    /// <summary>Hands the subject to <c>LockManager.Run</c>. <c>Constant</c> is the protocol, or -1; <c>Label</c> is the isolation level, if one is given.</summary>
    Transact,

    /// <summary>Library code runs, and with it perhaps other people's continuations. It may assign its operands' fields.</summary>
    Foreign,

    /// <summary>Code runs that may touch guarded state and cannot be seen. <c>Label</c> says why.</summary>
    Opaque,

    /// <summary>The subject outlives the transaction or leaves its thread. <c>Label</c> says how.</summary>
    Escape,
    Output,

    /// <summary>A call that may act outside the transaction, and so must not be repeated. <c>Label</c> names it.</summary>
    Act,

    /// <summary>Work starts that nothing can wait for. <c>Label</c> says what.</summary>
    Detach,

    /// <summary>Library code gets the operands, and may keep them.</summary>
    Share,

    /// <summary>
    /// The subject, a plain collection or object, is changed in place. The other operands may be put into it. A <c>Label</c> names
    /// another project's method that is only presumed to.
    /// </summary>
    Change,

    /// <summary>A collection of just the operands.</summary>
    List,

    /// <summary>
    /// A view of the subject's elements, as <see cref="CollectionUse"/> in <c>Constant</c> says. If it has <c>Code</c>, enumerating it
    /// runs that. A second operand stands for the elements of a projection.
    /// </summary>
    View,

    /// <summary>Runs the deferred code of the subject, if it is a query.</summary>
    Enumerate,

    /// <summary>The subject's element at the second operand.</summary>
    Element,
    Append,

    /// <summary>
    /// The subject's elements change: the second operand is put in, at the third if there is one. With <c>Constant</c> 1,
    /// only their order changes.
    /// </summary>
    Mutate,

    /// <summary>Removes the subject's last element or, with <c>Constant</c> 1, its first.</summary>
    Take,
    BeginLoop,

    /// <summary>Goes to <c>Next</c> with another element of the loop that is the subject, or to <c>Else</c>.</summary>
    MoveNext,
    Current,
}

[Flags]
internal enum Relation
{
    None = 0,
    Less = 1,
    Equal = 2,
    Greater = 4,
    Any = Less | Equal | Greater,
}

[Flags]
internal enum StepTraits
{
    None = 0,

    /// <summary>Its statement may run without it.</summary>
    ConditionalInStatement = 1,

    /// <summary>An iteration of the nearest loop may run without it.</summary>
    ConditionalInLoop = 2,
    Awaitable = 4,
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

    /// <summary>The lock call takes the intention locks above its subject too, and keeps the global order.</summary>
    WithAncestors = 2048,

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
}
