using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Events;

/// <summary>What a step does. Its subject is its first operand.</summary>
internal abstract record Op
{
    /// <summary>Goes to <c>Next</c> or, if there is one, to <c>Else</c>.</summary>
    public sealed record Jump : Op;

    /// <summary>Goes to <c>Next</c> if the subject is true, else to <c>Else</c>.</summary>
    public sealed record Branch : Op;

    /// <summary>Goes to <c>Next</c> if the exception in flight has the type, else to <c>Else</c>.</summary>
    public sealed record Catch(TypeKey Type) : Op;

    public sealed record Return : Op;

    /// <summary>An exception starts or goes on. With no type, it may be any.</summary>
    public abstract record Raising(TypeKey? Type) : Op;

    public sealed record Throw(TypeKey? Type = null) : Raising(Type);

    public sealed record MayThrow(TypeKey? Type = null) : Raising(Type);

    /// <summary>Passes on the exception in flight.</summary>
    public sealed record Rethrow() : Raising(Type: null);

    /// <summary>Gives a value and does nothing else, so that it need not run if nobody uses that.</summary>
    public abstract record Computation : Op;

    /// <summary>A value with no name. After the subject come a keeper's factories.</summary>
    public sealed record Unknown(Provenance Provenance = Provenance.Unknown) : Computation;

    /// <param name="Value">False and true are 0 and 1.</param>
    /// <param name="Text">How a plan can spell it, if it can.</param>
    public sealed record Constant(long Value, string Text = "") : Computation
    {
        public const long Null = long.MinValue;
    }

    /// <summary>A constant that is no integer.</summary>
    public sealed record Literal(string Text) : Computation;

    public sealed record Copy : Computation;

    public sealed record Compare(Relation Relation) : Computation;

    /// <summary>A value that depends on at most two operands alone.</summary>
    public sealed record Pure(string Function) : Computation;

    /// <summary>The subject plus one. A count is taken never to overflow.</summary>
    public sealed record Increment : Computation;

    /// <summary>A handle, or a tuple, of the operands. <paramref name="Naming"/> is the set of those that name it.</summary>
    public sealed record Make(Member Constructor, long Naming) : Computation;

    /// <summary>
    /// The lock of a key of the subject, a dictionary. With two keys, of the range between them; with none, of some key.
    /// </summary>
    public sealed record Key : Computation;

    /// <summary>Makes a delegate.</summary>
    public sealed record Closure(Procedure Code) : Computation;

    /// <summary>A new object. With a subject, a copy of it.</summary>
    public sealed record New : Op;

    /// <summary>Reads a field of the subject, or a static one.</summary>
    public sealed record Load(Member Member) : Op;

    /// <summary>Writes the second operand to a field.</summary>
    public sealed record Store(Member Member) : Op;

    /// <summary>Takes, needs, gives up or asks about the subject's lock.</summary>
    public abstract record Locking : Op;

    /// <summary>Uses a guarded property.</summary>
    public abstract record Access(Member Member) : Locking;

    public sealed record Read(Member Member) : Access(Member);

    public sealed record Write(Member Member) : Access(Member);

    /// <summary>A method's contract, or a plan, asks for a mode.</summary>
    public sealed record Require(Mode Mode, string Asker, Callee? Callee = null) : Locking;

    /// <summary>A hand-written call. The second operand is the mode.</summary>
    public abstract record LockCall : Locking;

    /// <param name="Method">Set for a method that takes the intention locks too, and keeps the global order.</param>
    public sealed record Lock(string? Method = null) : LockCall;

    public sealed record TryLock : LockCall;

    public sealed record Upgrade : LockCall;

    public sealed record Downgrade : LockCall;

    public sealed record Unlock : LockCall;

    public sealed record HeldMode : Locking;

    /// <summary>A plan lists the subject as still needed.</summary>
    public sealed record Keep(Mode Mode) : Locking;

    /// <summary>A plan gives up what it has not listed.</summary>
    public sealed record ReleaseTheRest : Locking;

    /// <summary>Runs other code.</summary>
    public abstract record Running : Op;

    /// <summary>The subject is the receiver.</summary>
    public sealed record Call(Callee Callee) : Running;

    /// <summary>Invokes the subject.</summary>
    public sealed record Invoke(Carrier? Carrier = null) : Running;

    /// <summary>Runs the deferred code of the subject, if it is a query.</summary>
    public sealed record Enumerate(Carrier? Carrier = null) : Running;

    /// <summary>Disposes of the subject, an enumerator. An iterator that was left early runs its <c>finally</c> blocks.</summary>
    public sealed record Close : Running;

    /// <summary>Hands the subject to <c>LockManager.Run</c>. A null protocol shows only at run time.</summary>
    public sealed record Transact(Protocol? Protocol, Isolation Isolation) : Running;

    /// <summary>Code that may touch guarded state, and cannot be seen.</summary>
    public sealed record Opaque(string Reason) : Running;

    /// <summary>A fact for the rules and the planner, which changes no lock.</summary>
    public abstract record Note : Op;

    /// <summary>Any other use of the handle that needs it to be running.</summary>
    public sealed record UseHandle(HandleUse Use = HandleUse.Other) : Note;

    /// <summary>A wait for another thread.</summary>
    /// <param name="Method">What waits.</param>
    /// <param name="OnlyIfPolling">Whether it ends by itself, and so is wrong only in a loop that waits for guarded state.</param>
    public sealed record Wait(string Method, bool OnlyIfPolling) : Note;

    /// <summary>Library code runs, and with it perhaps other people's continuations. It may assign its operands' fields.</summary>
    public sealed record Foreign : Note;

    /// <summary>A library's object may run a delegate that it was given earlier.</summary>
    public sealed record MayRun(Carrier Carrier) : Note;

    /// <summary>The subject outlives the transaction or leaves its thread.</summary>
    public sealed record Escape(string How) : Note
    {
        public const string ToAnotherThread = "to another thread";
        public const string ToAField = "to a field";
        public const string ToBeforeCommit = "to BeforeCommit, whose action may neither write, lock nor wait";
    }

    /// <summary>I/O, which no rollback undoes.</summary>
    public sealed record Output(string Method) : Note;

    /// <summary>A call that may act outside the transaction, and so must not be repeated.</summary>
    public sealed record Act(string Method) : Note;

    /// <summary>Work starts that nothing can wait for.</summary>
    public sealed record Detach(string Problem) : Note;

    /// <summary>Library code gets the operands, and may keep them.</summary>
    public sealed record Share : Note;

    /// <summary>The subject, a plain collection or object, is changed in place. The other operands may be put into it.</summary>
    /// <param name="Member">The property that is set, if one is.</param>
    /// <param name="Suspect">Another project's method that is only presumed to make the change.</param>
    public sealed record Change(Member? Member = null, string Suspect = "") : Note;

    public abstract record OnCollection : Op;

    /// <summary>A collection of just the operands.</summary>
    public sealed record List : OnCollection;

    /// <summary>
    /// A view or a copy of the subject. Enumerating it runs the code. A second operand stands for the elements of a projection.
    /// </summary>
    public sealed record View(ViewShape Shape, Procedure? Code = null) : OnCollection;

    /// <summary>The subject's element at the second operand.</summary>
    public sealed record Element : OnCollection;

    public sealed record Append : OnCollection;

    /// <summary>The subject's elements change: the second operand is put in, at the third if there is one.</summary>
    public sealed record Mutate : OnCollection;

    /// <summary>Only the order of the subject's elements changes.</summary>
    public sealed record Reorder : OnCollection;

    /// <summary>Removes the subject's last element, or its first.</summary>
    public sealed record Take(bool FromFront) : OnCollection;

    public sealed record BeginLoop : OnCollection;

    /// <summary>Goes to <c>Next</c> with another element of the loop that is the subject, or to <c>Else</c>.</summary>
    public sealed record MoveNext : OnCollection;

    public sealed record Current : OnCollection;
}

/// <summary>What holds code that was made elsewhere: a delegate, a query, or a library's object that keeps a delegate.</summary>
/// <param name="Type">Its type.</param>
/// <param name="Event">The event that it is a handler of, if that is known.</param>
internal sealed record Carrier(ITypeSymbol Type, IEventSymbol? Event = null);

/// <summary>After any but the first, no lock may go before the end. Summaries store these by name.</summary>
internal enum HandleUse
{
    Other,
    Enlist,
    WaitUntil,
    BeforeCommit,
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
