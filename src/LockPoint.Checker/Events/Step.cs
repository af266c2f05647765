using LockPoint.Analyzers.Flow.Graphs;

namespace LockPoint.Checker.Events;

/// <summary>One node of a function's graph.</summary>
internal abstract class Step(SyntaxNode syntax) : Node<Step>
{
    public SyntaxNode Syntax { get; } = syntax;

    /// <summary>The variable that it sets.</summary>
    public Variable? Result { get; init; }

    /// <summary>The variables that it computes from.</summary>
    public ImmutableArray<Variable> Inputs { get; init; } = [];

    protected override bool IsJump => this is Jump;

    /// <summary>Goes to <c>Next</c> or, if there is one, to <c>Else</c>.</summary>
    public sealed class Jump(SyntaxNode syntax) : Step(syntax);

    /// <summary>Goes to <c>Next</c> if the condition is true, else to <c>Else</c>.</summary>
    public sealed class Branch(SyntaxNode syntax, Truth condition) : Step(syntax)
    {
        public Truth Condition { get; } = condition;
    }

    public sealed class Assign(SyntaxNode syntax, Truth value) : Step(syntax)
    {
        public Truth Value { get; } = value;
    }

    public sealed class Return(SyntaxNode syntax) : Step(syntax);

    /// <summary>A <c>throw</c>, or one that goes on after a <c>finally</c> block.</summary>
    public sealed class Throw(SyntaxNode syntax, bool isInFlight = false) : Step(syntax)
    {
        public bool IsInFlight { get; } = isInFlight;
    }

    /// <summary>Code that may throw. Unless it is there to do so, a path through its exception shows no leak.</summary>
    public sealed class MayThrow(SyntaxNode syntax, bool isMeantTo) : Step(syntax)
    {
        public bool IsMeantTo { get; } = isMeantTo;
    }

    public sealed class Await(SyntaxNode syntax) : Step(syntax);

    /// <summary>Disposes of a variable's object, and so releases the locks that it stands for.</summary>
    public sealed class Dispose(SyntaxNode syntax, Variable scope) : Step(syntax)
    {
        public Variable Scope { get; } = scope;
    }

    /// <summary>Other code gets a scope, and may be the one to end it.</summary>
    public sealed class Escape(SyntaxNode syntax, Variable scope) : Step(syntax)
    {
        public Variable Scope { get; } = scope;
    }

    public sealed class Access(SyntaxNode syntax, Place place, Use use) : Step(syntax)
    {
        public Place Place { get; } = place;

        public Use Use { get; } = use;

        /// <summary>Whether the caller makes it, by enumerating a view that is returned to it.</summary>
        public bool IsDeferred { get; init; }
    }

    /// <summary>Invokes a delegate that is a parameter.</summary>
    public sealed class Invoke(SyntaxNode syntax, IParameterSymbol parameter) : Step(syntax)
    {
        public IParameterSymbol Parameter { get; } = parameter;
    }

    /// <summary>A call that may wait.</summary>
    public abstract class Waiting(SyntaxNode syntax) : Step(syntax)
    {
        public Completion Completion { get; init; }

        /// <summary>Whether it throws when a token is cancelled or its time is up.</summary>
        public bool IsCancellable { get; init; }
    }

    public sealed class Locking(SyntaxNode syntax, Place subject, LockUse use) : Waiting(syntax)
    {
        public Place Lock { get; } = subject;

        public LockUse Use { get; } = use;

        /// <summary>Whether it may return without the lock.</summary>
        public bool MayFail { get; init; }
    }

    /// <summary>A call of the project's own code.</summary>
    public sealed class Call(SyntaxNode syntax, IMethodSymbol method) : Waiting(syntax)
    {
        public IMethodSymbol Method { get; } = method.OriginalDefinition;

        /// <summary>Set for a lambda or a local function.</summary>
        public Function? Nested { get; init; }

        public bool IsVirtual { get; init; }

        public Value Receiver { get; init; } = Value.None;

        /// <summary>In the order of the parameters. The variable of a <c>ref</c> or <c>out</c> argument is its flag.</summary>
        public ImmutableArray<Value> Arguments { get; init; } = [];
    }
}

/// <summary>How a caller learns that a call has finished.</summary>
internal enum Completion
{
    /// <summary>It returns no task, or the caller blocks on that.</summary>
    Blocks,
    Awaited,

    /// <summary>The task is the caller's own result.</summary>
    Returned,

    /// <summary>The task is put somewhere.</summary>
    Kept,
    Dropped,
}
