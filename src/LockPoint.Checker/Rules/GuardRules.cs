using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Rules;

/// <summary>LP6007: infers which lock guards one field, and finds the uses that go without it.</summary>
internal sealed class GuardRules(Project project, FieldUses type, ISymbol field, Report report)
{
    private List<FieldUse> uses = [.. type.ByField[field]];

    public void Check()
    {
        var isChanged = uses.Exists(use => use.Use.Writes() || use.Use == Use.Inspect);
        if (!isChanged || FieldUses.IsSynchronizedOtherwise(field, uses) || !uses.Exists(use => type.GuardsOf(use).Any()))
        {
            return;
        }

        uses.AddRange(type.Elsewhere(field));
        uses.RemoveAll(use => use.Use.Writes() && use.Held.IsEmpty && project.Callers.RunsInConstruction(use.Function));
        var isContainer = uses.Exists(use => use.Use.IsOfContents()) && project.Origins.HoldsContainer(field);
        uses = [.. uses.Where(use => isContainer || !use.Use.IsOfContents()).InSourceOrder(use => use.Syntax)];
        var guards = uses.SelectMany(use => type.GuardsOf(use).Select(hold => (Hold: hold, Use: use)))
            .GroupBy(pair => pair.Hold.Class!, SymbolEqualityComparer.Default)
            .Select(same => new Guard(same.First().Hold, [.. same.Select(pair => pair.Use).Distinct()]))
            .OrderByDescending(guard => Functions(guard.Uses)).ToList();
        var isShared = uses.Exists(use => use.Use.Writes()) || (isContainer && guards.Count > 1);
        if (guards.Count == 0 || !isShared || FieldUses.IsSynchronizedOtherwise(field, uses))
        {
            return;
        }

        if (guards.Exists(guard => !uses.Exists(use => Lacks(use, guard.Class))))
        {
            CheckStatic(guards);
        }
        else
        {
            Check(guards[0]);
        }
    }

    private static int Functions(IEnumerable<FieldUse> uses) => uses.Select(use => use.Function).Distinct().Count();

    /// <summary>Whether a read can see half of one write and half of another.</summary>
    private static bool CanTear(ITypeSymbol? type) =>
        type is { TypeKind: TypeKind.Struct, SpecialType: SpecialType.System_Decimal }
        || (type is { TypeKind: TypeKind.Struct, SpecialType: SpecialType.None }
            && type.Name is not (nameof(TimeSpan) or nameof(CancellationToken))
            && (!type.IsInSource() || type.GetMembers().OfType<IFieldSymbol>().Count(part => !part.IsStatic) > 1));

    private void Check(Guard guard)
    {
        var witness = guard.Uses.Find(use => use.Use.Writes())
            ?? guard.Uses.Find(use => use.Use == Use.Inspect || FieldUses.IsAlone(use));
        var bare = uses.FindAll(use => Lacks(use, guard.Class));
        var phases = new Phases(project, guard.Uses);
        var faults = bare.FindAll(use => (use.Use.Writes() || IsHarmfulRead(use, guard)) && !phases.IsAfterLastChange(use));

        // Where most uses go without the lock, it is likelier that the few stand under it by chance.
        var weight = guard.Uses.Exists(FieldUses.IsAlone) ? 3 : 1;
        var isHabit = Functions(bare.Where(use => use.Use != Use.Read)) <= Functions(guard.Uses) * weight;
        if (witness is not null && isHabit
            && faults.OrderByDescending(type.IsInType).ThenByDescending(use => use.Use).FirstOrDefault() is { } worst)
        {
            Say(worst, faults, guard, witness);
        }
    }

    /// <summary>Whether the use can be shown to run without the guard.</summary>
    private bool Lacks(FieldUse use, ISymbol guard)
    {
        var place = use.Access.Place;
        bool IsOwn(ISymbol lockClass) => project.Origins.IsOwnObject(lockClass);

        bool IsAnothers(Hold hold) =>
            hold.Lock.Owner is { Owner: null, Root: Root.This } && place.Owner is { Owner: null, Root: Root.Parameter }
            && guard.ContainingType.Is(field.ContainingType) && IsOwn(guard) && !use.Function.Symbol.IsConstructor();

        // Two names may stand for one object, unless each makes its own.
        bool MayBeGuard(Hold hold) =>
            hold.Class is not { } other || (other.Is(guard) ? !IsAnothers(hold) : !IsOwn(other) || !IsOwn(guard));

        return place.IsVisibleToCallers && (use.Access.IsDeferred || !use.Flow.HeldOrPresumedAt(use.Access).Any(MayBeGuard))
            && project.Callers.MayRunWithout(use.Function, guard);
    }

    /// <summary>One word that is only ever replaced can be read with no lock, and often is on purpose.</summary>
    private bool IsHarmfulRead(FieldUse use, Guard guard)
    {
        // Writers that hold two locks let a reader hold either.
        var held = use.Held.Where(hold => project.Origins.IsLock(hold.Lock, hold.Kind)).ToList();
        var writes = uses.FindAll(other => other.Use.Writes() && (use.Use != Use.Inspect || other.Use.IsOfContents()));
        if (writes.Count > 0
            && held.Exists(hold => writes.TrueForAll(write => write.Held.Any(other => other.Class.Is(hold.Class)))))
        {
            return false;
        }

        if (use.Use == Use.Inspect)
        {
            return writes.Count > 0 || held.Count > 0;
        }

        var (here, at) = (uses.FindAll(other => other.Function == use.Function && other != use), use.Syntax.SpanStart);
        if (here.Exists(other => guard.Uses.Contains(other) && other.Syntax.SpanStart > at)
            || use.Function.Name is nameof(ToString) or "DebuggerToString")
        {
            // The first look of a double check, or a hint for a reader.
            return false;
        }

        var readsBack = here.Exists(other => other.Use == Use.Assign && guard.Uses.Contains(other))
            && here.TrueForAll(other => other.Use.Writes());
        var testsThenUses = use.Syntax.Parent is MemberAccessExpressionSyntax access && access.Expression == use.Syntax
            && guard.Uses.Exists(other => other.Use == Use.Clear)
            && here.Exists(other => other.Use == Use.Read && other.Syntax.SpanStart < at);
        var isLazy = guard.Uses.TrueForAll(other => !other.Use.Writes() || (other.Use == Use.Assign && IsTestedFirst(other)));
        var mattersElsewhere = held.Exists(hold => !hold.Lock.IsMember || FieldUses.IsAlone(use))
            || guard.Uses.Exists(other => other.Use == Use.Adjust || FieldUses.IsAlone(other));
        var isCopiedOnWrite = field.ValueType() is { TypeKind: TypeKind.Delegate }
            or { ContainingNamespace.Name: "Immutable" or "Frozen" }
            || (field.ValueType() is IArrayTypeSymbol
                && writes.TrueForAll(write => write.Syntax is not ElementAccessExpressionSyntax));
        return readsBack || testsThenUses || (!isLazy && !isCopiedOnWrite && (mattersElsewhere || CanTear(field.ValueType())));
    }

    private bool IsTestedFirst(FieldUse write) =>
        project.Dependences.Of(write.Function).Updates
            .Exists(update => update.At == write.Access && update.DecidedBy.Exists(look => look.Place == update.Place));

    private void Say(FieldUse use, List<FieldUse> faults, Guard guard, FieldUse witness)
    {
        var at = type.IsInType(use) ? use.Syntax : field.DeclaringSyntaxReferences[0].GetSyntax(project.Cancellation);
        var how = (use.Use.Writes() ? "written" : "read") + (type.IsInType(use) ? "" : $" on {use.Syntax.Where(at)}");
        var under = use.Access.IsDeferred ? $"through this view after the method has released '{guard}', which guards it"
            : use.Held.IsEmpty ? $"without '{guard}', which guards it"
            : use.Held[0].Class.Is(guard.Class) ? $"under this object's lock and not under its own '{guard}', which guards it"
            : $"under '{use.Held[0].Lock}', but '{guard}' guards it";
        var others = faults.Select(fault => fault.Syntax.Where(at)).Distinct().Count() - 1;
        var more = others switch
        {
            0 => "",
            1 => "; one more line goes without it",
            _ => $"; {others} more lines go without it",
        };
        var causes = faults.Select(fault => fault.Syntax).Except([at]).Prepend(witness.Syntax);
        report.Add(Descriptors.Unguarded, at, causes, use.Access.Place, $"{how} {under} on {witness.Syntax.Where(at)}{more}");
    }

    /// <summary>Each object has its own lock, so that cannot guard what all of them share.</summary>
    private void CheckStatic(List<Guard> guards)
    {
        if (field.IsStatic
            && guards.TrueForAll(guard => guard.Hold.Lock.Root == Root.This && project.Origins.IsOwnObject(guard.Class))
            && guards[0].Uses.Find(use => use.Use.Writes() && type.IsInType(use)) is { } write)
        {
            report.Add(Descriptors.Unguarded, write.Syntax, [], field.Name,
                $"static, but each object writes it under its own '{guards[0]}'");
        }
    }

    /// <summary>A class of locks, by one of its holds, and the uses under it.</summary>
    private sealed record Guard(Hold Hold, List<FieldUse> Uses)
    {
        public ISymbol Class => Hold.Class!;

        public override string ToString() =>
            Hold.Lock.IsMember ? Class.Name : Hold.Lock.Root == Root.Static ? Hold.Lock.ToString() : "this";
    }
}
