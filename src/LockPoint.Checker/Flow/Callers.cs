using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

/// <summary>Finds who calls a function, and with what held.</summary>
internal sealed class Callers(Project project)
{
    private readonly Dictionary<(Function Function, ISymbol Lock), Cover> known = [];

    private enum Cover
    {
        Always,

        /// <summary>It runs in ways that cannot be seen, as a delegate does.</summary>
        Unknown,
        Lacking,
    }

    /// <summary>Whether some caller can be shown to come without a lock of the class, once the object is constructed.</summary>
    public bool MayRunWithout(Function function, ISymbol lockClass) => CoverOf(function, lockClass) == Cover.Lacking;

    public bool MayRunWithout(Function function, Func<Hold, bool> suffices) => CoverOf(function, suffices) == Cover.Lacking;

    /// <summary>Whether all callers can be shown to hold one.</summary>
    public bool RunsUnder(Function function, ISymbol lockClass) => CoverOf(function, lockClass) == Cover.Always;

    /// <summary>Whether it is a constructor's helper, and nothing else.</summary>
    public bool RunsInConstruction(Function function) => CoverOf(function, _ => false) == Cover.Always;

    /// <summary>The calls of a function. The making of a delegate counts as one, with no step.</summary>
    public IEnumerable<(Function Caller, Step.Call? Call, ImmutableArray<Hold> Held)> Of(Function callee)
    {
        var (method, word) = (callee.Symbol, callee.Symbol.Word());
        var candidates = callee.Enclosing is not null ? callee.Outermost.WithNested
            : project.Words.Mentioning(word).Where(member => method.MayBeUsedIn(member.Syntax))
                .OrderBy(member => member.Syntax.SyntaxTree != callee.Syntax.SyntaxTree).SelectMany(project.FunctionsIn);
        foreach (var caller in candidates)
        {
            if (caller.Delegates.Exists(made => made.Method.Is(method)))
            {
                yield return (caller, null, []);
            }

            var flow = project.FlowOf(caller);
            foreach (var call in flow.Reached.OfType<Step.Call>())
            {
                if (call.Nested == callee
                    || (call.Method.Name == method.Name && project.TargetsOf(call).Exists(target => target.Is(method))))
                {
                    yield return (caller, call, flow.HeldAt(call));
                }

                foreach (var run in callee.Enclosing is null ? [] : project.LambdasAt(call).Where(run => run.Callee == callee))
                {
                    yield return (caller, call, flow.HeldAt(call).AddRange(run.Around));
                }
            }
        }
    }

    private Cover CoverOf(Function function, ISymbol lockClass) => known.TryGetValue((function, lockClass), out var cover)
        ? cover
        : known[(function, lockClass)] = CoverOf(function, hold => hold.Class?.Is(lockClass) != false);

    private Cover CoverOf(Function function, Func<Hold, bool> suffices)
    {
        var cover = Cover.Always;
        var seen = new HashSet<Function> { function };
        var pending = new Queue<Function>(seen);
        while (pending.Count > 0 && seen.Count <= Limits.Checker.Facts)
        {
            var callee = pending.Dequeue();
            if (callee.Enclosing is null ? IsCalledFromOutside(callee.Symbol) : callee.Start == Start.Detached)
            {
                return Cover.Lacking;
            }

            if (callee.Symbol.IsConstructor() && callee.Symbol.ContainingType.ContainingType is not null)
            {
                // Nested types often share one name, so that the search would be long.
                cover = Cover.Unknown;
                continue;
            }

            var hasCaller = false;
            foreach (var (caller, call, held) in Of(callee))
            {
                hasCaller = true;
                if (call is null
                    && caller.Delegates.Exists(made => made.Start == Start.Detached && made.Method.Is(callee.Symbol)))
                {
                    return Cover.Lacking;
                }

                if (call is null)
                {
                    cover = Cover.Unknown;
                }
                else if (!held.Concat(project.FlowOf(caller).HeldOrPresumedAt(call)).Any(suffices)
                    && !IsConstruction(caller, call) && seen.Add(caller))
                {
                    pending.Enqueue(caller);
                }
            }

            if (!hasCaller && callee.Enclosing is null
                && callee.Symbol.DeclaredAccessibility is not (Accessibility.Private or Accessibility.Protected))
            {
                return Cover.Lacking;
            }

            cover = hasCaller ? cover : Cover.Unknown;
        }

        return pending.Count > 0 ? Cover.Unknown : cover;
    }

    private static bool IsConstruction(Function caller, Step.Call call) =>
        call.Receiver.Place is { Root: Root.New }
        || caller.Symbol.MethodKind == MethodKind.StaticConstructor
        || (caller.Symbol.MethodKind == MethodKind.Constructor
            && (call.Nested is not null || call.Receiver.Place is { Root: Root.This, Owner: null }));

    private static bool IsCalledFromOutside(IMethodSymbol method) =>
        !method.ExplicitInterfaceImplementations.IsEmpty
        || (method.IsStatic && method.Name is WellKnownMemberNames.EntryPointMethodName
            or WellKnownMemberNames.TopLevelStatementsEntryPointMethodName)
        || (method.DeclaredAccessibility == Accessibility.Public
            && (method.IsVisibleOutside(includeInternal: false) || method.IsOverride))
        || (method.OverriddenMethod is { } inherited && !inherited.IsInSource());
}
