namespace LockPoint.Analyzers.Model;

/// <summary>What is known of a library's method.</summary>
internal sealed record LibraryFacts
{
    /// <summary>A method that the table lacks may call anything of its operands, and change any collection.</summary>
    public static readonly LibraryFacts Unknown = new() { Calls = Calls.Anything };

    public Does Does { get; init; }

    public Calls Calls { get; init; }

    /// <summary>What it does with the collection that is its receiver or first argument.</summary>
    public CollectionUse? Use { get; init; }

    /// <summary>Set if its result is a view or a copy of that collection.</summary>
    public ViewShape? View { get; init; }

    public Provenance? Result { get; init; }

    public Intrinsic? Intrinsic { get; init; }

    public static implicit operator LibraryFacts(Does does) => new() { Does = does };

    public static implicit operator LibraryFacts(Calls calls) => new() { Calls = calls };

    public static implicit operator LibraryFacts(CollectionUse use) => new() { Use = use };

    public static implicit operator LibraryFacts(ViewShape view) => new() { View = view, Use = CollectionUse.Reads };

    public static implicit operator LibraryFacts(Provenance result) => new() { Result = result };

    public static implicit operator LibraryFacts(Intrinsic intrinsic) => new() { Intrinsic = intrinsic };

    public bool Has(Does effect) => (Does & effect) != 0;

    /// <summary>These facts and the more general ones. Where only one can hold, these win.</summary>
    public LibraryFacts And(LibraryFacts general) => new()
    {
        Does = Does | general.Does,
        Calls = Calls | general.Calls,
        Use = Use ?? general.Use,
        View = Use is null ? general.View : View,
        Result = Result ?? general.Result,
        Intrinsic = Intrinsic ?? general.Intrinsic,
    };
}

[Flags]
internal enum Does
{
    Nothing = 0,

    /// <summary>Changes its receiver or, if it is static, its first argument, with no lock of its own.</summary>
    Change = 1 << 0,

    /// <summary>Writes into the array or the span that it is given.</summary>
    Fill = 1 << 1,

    /// <summary>Keeps none of its arguments.</summary>
    KeepNothing = 1 << 2,

    /// <summary>Runs the delegates that it is given before it returns, and keeps none.</summary>
    RunAtOnce = 1 << 3,

    /// <summary>Runs its delegates and reads its sources only when its result, if that is a sequence, is enumerated.</summary>
    Defer = 1 << 4,

    /// <summary>Runs its delegate on another thread, or later.</summary>
    RunElsewhere = 1 << 5,

    /// <summary>Does so again and again, or on a signal.</summary>
    Tick = 1 << 6,

    /// <summary>Does so without the execution context.</summary>
    DropContext = 1 << 7,

    /// <summary>Starts, on another thread, a delegate that its receiver was given earlier.</summary>
    StartKept = 1 << 8,

    /// <summary>May run such a delegate before it returns.</summary>
    RunKept = 1 << 9,

    /// <summary>Changes the world outside the process.</summary>
    Output = 1 << 10,

    /// <summary>Tells another part of the program something.</summary>
    Send = 1 << 11,

    /// <summary>Changes a database, which a rollback undoes only if the database is enlisted.</summary>
    Command = 1 << 12,

    /// <summary>Reads its argument's public properties, and theirs.</summary>
    Serialize = 1 << 13,

    /// <summary>Makes something that is serialized after the caller has returned.</summary>
    SerializeLater = 1 << 14,

    /// <summary>May use any member of its argument.</summary>
    Reflect = 1 << 15,

    /// <summary>Gives a result that depends on its arguments alone, if those are numbers or text.</summary>
    Compute = 1 << 16,

    /// <summary>Gives another result each time, although its type's other methods do not.</summary>
    Vary = 1 << 17,

    /// <summary>Stores to its <c>ref</c> argument in a way that is meant to be shared.</summary>
    StoreAtomically = 1 << 18,

    /// <summary>Waits until another thread has work or room for it, unless it is given a timeout.</summary>
    Wait = 1 << 19,

    /// <summary>Lets time pass, or waits for an event that may well be outside the program.</summary>
    Pause = 1 << 20,
}

/// <summary>Which of the user's methods a library may call on the objects that it has.</summary>
[Flags]
internal enum Calls
{
    Nothing = 0,

    /// <summary><c>Equals</c> and <c>GetHashCode</c>.</summary>
    Equality = 1,

    /// <summary><c>CompareTo</c>.</summary>
    Order = 2,

    /// <summary><c>ToString</c>.</summary>
    Format = 4,

    /// <summary>A comparer that its receiver was given earlier.</summary>
    KeptComparer = 8,

    /// <summary>Any other override or implementation of a library's member.</summary>
    Others = 16,

    /// <summary><c>ToString</c> of a key, for the message of an exception.</summary>
    FormatKey = 32,

    Anything = Equality | Order | Format | Others,
}

internal enum CollectionUse
{
    Reads,
    Changes,
    Reorders,
    Appends,

    /// <summary>Returns one element.</summary>
    Picks,

    /// <summary>Removes and returns the last element, or says in its result whether it could.</summary>
    Pops,

    /// <summary>The same for the first.</summary>
    Dequeues,

    /// <summary>Runs a delegate once for each element.</summary>
    VisitsAll,
}

/// <summary>A method that has a lowering of its own.</summary>
internal enum Intrinsic
{
    /// <summary>The result stands for the receiver or the first argument.</summary>
    Identity,
    ReferenceEquals,

    /// <summary>It checks an argument, and does nothing but throw.</summary>
    Guard,
    Min,
    Max,
    Dispose,
    GetEnumerator,
    MoveNext,
    Any,
    All,
    First,
    Last,
    Contains,
    ValueOrDefault,
    TryGetValue,
    Select,

    /// <summary>The result is a table of what a selector makes of the elements.</summary>
    Tabulate,
    Count,
    HasValue,
    NullableValue,
    PairValue,

    /// <summary>A getter of a field that never changes.</summary>
    Field,
}

/// <summary>Where a value with no name comes from. Summaries store these by number.</summary>
internal enum Provenance
{
    Unknown,

    /// <summary>It stands for the subject, as a task does for its result.</summary>
    Same,

    /// <summary>It is an element or a part of the subject.</summary>
    Inside,

    /// <summary>It is new, and so is all that it refers to.</summary>
    New,

    /// <summary>The subject keeps it, and may have just built it.</summary>
    Kept,

    /// <summary>It is a new collection, and the subject stands for its elements.</summary>
    Holds,

    /// <summary>The subject, a selector, returns it for the second operand.</summary>
    Selected,

    /// <summary>It is the subject, which an iterator yields.</summary>
    Yielded,
}
