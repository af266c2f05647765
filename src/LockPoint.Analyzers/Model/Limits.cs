namespace LockPoint.Analyzers.Model;

/// <summary>Every bound on the analysis. Past one it knows less, which can give LP9001 or a poorer plan.</summary>
internal static class Limits
{
    /// <summary>The work for one member. See <c>Budget</c>.</summary>
    public const long Budget = 1_500_000;

    /// <summary>The work of the search for cycles in the lock order, for a whole project.</summary>
    public const int CycleSearch = 2_000_000;

    /// <summary>The steps of one procedure.</summary>
    public const int Steps = 100_000;

    /// <summary>The elements of a list that is written out, and known one by one.</summary>
    public const int WrittenList = 16;

    /// <summary>The same for a list that grows, or whose order changes.</summary>
    public const int ChangingList = 3;

    /// <summary>How far formatting, equality and serializers are followed into the members of members.</summary>
    public const int NestedTypes = 4;

    /// <summary>The fields and elements in a name.</summary>
    public const int PathLength = 5;

    /// <summary>The origins, or the referents, of one value.</summary>
    public const int Sources = 32;

    /// <summary>The variables that one value is traced back through.</summary>
    public const int TraceDepth = 200;

    /// <summary>The overrides of a method whose own members a caller still names.</summary>
    public const int NamedOverrides = 4;

    /// <summary>The effects of a procedure. Further resources go unnamed.</summary>
    public const int Effects = 2_000;

    /// <summary>The same within a recursion, which reaches it by ever longer paths.</summary>
    public const int EffectsInRecursion = 24;

    /// <summary>The uses of objects by one step or procedure.</summary>
    public const int Uses = 256;

    /// <summary>The size of a procedure with every call inlined, which a recursion reaches.</summary>
    public const int InlinedSize = 1_000_000;

    /// <summary>A helper with no locks in it is followed, or summarized, only up to this size, for the sake of its result.</summary>
    public const int SmallHelper = 150;

    /// <summary>The same for one that changes a collection.</summary>
    public const int ChangingHelper = 1_500;

    public const int CallDepth = 64;

    /// <summary>How often a recursion may repeat itself.</summary>
    public const int Unrolling = 7;

    /// <summary>The states that may reach one point.</summary>
    public const int States = 600;

    /// <summary>Those that are kept apart before some are merged.</summary>
    public const int ExactStates = 48;

    /// <summary>The same once that has happened, since the method is then of a kind where keeping more does not pay.</summary>
    public const int ExactStatesAfterMerging = 12;

    /// <summary>How many child links a state remembers below a variable.</summary>
    public const int LinkDepth = 2;

    /// <summary>The same for other links between objects of one type.</summary>
    public const int ChainDepth = 3;

    /// <summary>The same for any derived values.</summary>
    public const int ValueDepth = 8;

    /// <summary>Those of the checker of ordinary locks. Past one it says less.</summary>
    public static class Checker
    {
        /// <summary>The calls between a lock that is held and one that is wanted.</summary>
        public const int Calls = 5;

        /// <summary>The calls between a critical section and an access that counts as part of it.</summary>
        public const int Helpers = 2;

        /// <summary>The wrappers around one lock.</summary>
        public const int Wrappers = 3;

        /// <summary>The implementations of a virtual method. With more, it cannot be shown which of them runs.</summary>
        public const int Implementations = 8;

        /// <summary>The sets of locks that may reach one point.</summary>
        public const int States = 32;

        /// <summary>The facts of one kind in a summary, and the sources of one value.</summary>
        public const int Facts = 64;

        /// <summary>The steps of a function whose writes are traced back to its reads.</summary>
        public const int Steps = 4_000;

        /// <summary>The locks in a cycle.</summary>
        public const int Cycle = 4;
    }

    /// <summary>The rounds in which each fixed point is sought.</summary>
    public static class Rounds
    {
        public const int Origins = 3;
        public const int Footprints = 12;
        public const int Referents = 8;
        public const int Usages = 4;
        public const int Outlooks = 32;
    }
}
