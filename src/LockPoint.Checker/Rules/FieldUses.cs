using LockPoint.Checker.Events;
using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Rules;

/// <summary>One use of a field or an auto-property, or of the container in it.</summary>
internal sealed record FieldUse(LockFlow Flow, Step.Access Access)
{
    public ISymbol Field => Access.Place.Symbol!;

    public Use Use => Access.Use;

    public Function Function => Flow.Function;

    public SyntaxNode Syntax => Access.Syntax;

    /// <summary>The locks that its own function holds over it.</summary>
    public ImmutableArray<Hold> Held => Access.IsDeferred ? [] : Flow.HeldAt(Access);
}

/// <summary>The uses of a type's fields once it is constructed, and the locks that are there for their sake.</summary>
internal sealed class FieldUses
{
    private static readonly string[] SetUpNames = ["Init", "Setup", "SetUp", "Configure", "Run"];

    private readonly Project project;
    private readonly INamedTypeSymbol type;

    /// <summary>The locks that an object holds in some call of each of its own helpers.</summary>
    private readonly Dictionary<Function, List<Hold>> inherited = [];

    /// <summary>The helpers that a lock is taken for, and for nothing else.</summary>
    private readonly HashSet<Function> wrapped = [];

    public FieldUses(Project project, INamedTypeSymbol type, List<LockFlow> flows)
    {
        (this.project, this.type) = (project, type);
        flows.ForEach(flow => Inherit(flow, []));
        ByField = flows.SelectMany(In).Where(use => use.Field.OutermostType().Is(type))
            .ToLookup<FieldUse, ISymbol>(use => use.Field, SymbolEqualityComparer.Default);
    }

    public ILookup<ISymbol, FieldUse> ByField { get; }

    /// <summary>Whether the function takes its lock for this field alone, so that it is not under the lock by chance.</summary>
    public static bool IsAlone(FieldUse use) =>
        !use.Held.IsEmpty && (use.Use != Use.Read || use.Syntax.Parent is not (MemberAccessExpressionSyntax or ArgumentSyntax))
        && Locked(use.Flow).All(step => (step as Step.Access)?.Place == use.Access.Place);

    public static bool IsSynchronizedOtherwise(ISymbol field, IEnumerable<FieldUse> uses) =>
        field is IFieldSymbol { IsVolatile: true } || field.HasAttributeNamed(nameof(ThreadStaticAttribute))
            || uses.Any(use => use.Use == Use.Atomic);

    public bool IsInType(FieldUse use) => use.Function.Symbol.OutermostType().Is(type);

    /// <summary>The uses in other types.</summary>
    public IEnumerable<FieldUse> Elsewhere(ISymbol field) =>
        field is not IFieldSymbol { DeclaredAccessibility: not Accessibility.Private } ? []
        : project.Words.Mentioning(field.Name).Where(member => !project.TypeAround(member).Is(type))
            .SelectMany(project.FunctionsIn).Select(project.FlowOf).SelectMany(In).Where(use => use.Field.Is(field));

    public IEnumerable<Hold> GuardsOf(FieldUse use)
    {
        var owner = use.Access.Place.Owner;
        var isOwn = owner is null or { Root: Root.This, Owner: null };
        var callers = isOwn && inherited.TryGetValue(use.Function, out var holds) ? holds : [];
        return use.Held.Where(hold => isOwn ? IsOwners(hold) : hold.Lock == owner || hold.Lock.Owner == owner)
            .Concat(callers.Where(
                hold => wrapped.Contains(use.Function) || project.Callers.RunsUnder(use.Function, hold.Class!)))
            .Where(IsDedicated);
    }

    private static IEnumerable<Step> Locked(LockFlow flow) => flow.Reached
        .Where(step => step is Step.Access or Step.Call && flow.HeldAt(step).Any(hold => hold.Site != step)
            && !flow.FirstReleases.ContainsValue(step));

    private static IEnumerable<FieldUse> In(LockFlow flow) => flow.Reached.OfType<Step.Access>()
        .Where(access => access.Place.IsMember && !IsConstruction(flow.Function, access.Place) && !IsSetUp(flow, access))
        .Select(access => new FieldUse(flow, access));

    /// <summary>
    /// A method named for setting the object up is taken to assign its fields before another thread can see them.
    /// </summary>
    private static bool IsSetUp(LockFlow flow, Step.Access access) =>
        access.Use is Use.Assign or Use.Clear && flow.Function.Enclosing is null && flow.FirstAcquisitions.Count == 0
            && access.Place.Root == Root.This
        && SetUpNames.Any(name => flow.Function.Name.StartsWith(name, StringComparison.Ordinal));

    private static bool IsConstruction(Function function, Place place) =>
        function.Enclosing is { } enclosing ? function.Start == Start.Called && IsConstruction(enclosing, place)
        : function.Symbol.MethodKind switch
        {
            MethodKind.Constructor => place is { Root: Root.This, Owner.Owner: null },
            MethodKind.StaticConstructor or MethodKind.Destructor => true,
            _ => function.Symbol.IsInitOnly,
        };

    /// <summary>
    /// A parent's monitor may guard its child's fields. Another object's reader-writer lock is taken to use that object.
    /// </summary>
    private bool IsOwners(Hold hold) =>
        hold.Lock.Root is Root.This or Root.Static
        && (hold.Kind == LockKind.Monitor || hold.Lock.Owner is not { IsMember: true } owner
            || project.Origins.IsOwnObject(owner.Class));

    /// <summary>
    /// A stream, say, that is handed in and locked is locked for its own sake. A lock that some method sets shows that the
    /// object is set up after its construction, at a time that cannot be seen.
    /// </summary>
    private bool IsDedicated(Hold hold) =>
        hold.Class is { } lockClass && project.Origins.IsLock(hold.Lock, hold.Kind)
        && !ByField[lockClass].Any(use => use.Use == Use.Assign && use.Held.IsEmpty)
        && (project.Origins.IsOwnObject(lockClass) || (lockClass.IsFixed()
            && (hold.Kind != LockKind.Monitor
                || lockClass.ValueType() is { SpecialType: SpecialType.System_Object } or { Name: "Lock" })));

    private void Inherit(LockFlow flow, List<Hold> entry)
    {
        foreach (var call in flow.Reached.OfType<Step.Call>())
        {
            var isOwn = call.Method.OutermostType().Is(type) && call.Receiver.Place is null or { Root: Root.This, Owner: null };
            var direct = isOwn && (call.Nested ?? project.FunctionOf(call.Method)) is { } callee
                ? new Binding(call, callee, [])
                : null;
            foreach (var binding in project.LambdasAt(call).Append(direct).OfType<Binding>())
            {
                var known = inherited.TryGetValue(binding.Callee, out var holds) ? holds : inherited[binding.Callee] = [];
                var added = entry.Concat(flow.HeldAt(call)).Concat(binding.Around)
                    .Where(hold => hold is { Lock.Root: Root.This or Root.Static, Class: { } lockClass }
                        && !known.Exists(other => other.Class.Is(lockClass)))
                    .ToList();
                if (binding.Callee.Symbol.DeclaredAccessibility == Accessibility.Private && !flow.HeldAt(call).IsEmpty
                    && Locked(flow).All(step => step == call))
                {
                    wrapped.Add(binding.Callee);
                }

                known.AddRange(added);
                if (added.Count > 0)
                {
                    Inherit(project.FlowOf(binding.Callee), added);
                }
            }
        }
    }
}
