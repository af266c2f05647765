using LockPoint.Checker.Events;
using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Rules;

/// <summary>LP6006: a write under a lock rests on a read that the same critical section did not make.</summary>
internal static class AtomicityRules
{
    public static void Check(Project project, LockFlow flow, Report report)
    {
        if (flow.FirstAcquisitions.Count == 0
            && !flow.Function.Steps.OfType<Step.Call>().Any(call => project.Words.MayLock(call.Method.Word(), 1)))
        {
            return;
        }

        var dependence = project.Dependences.Of(flow.Function);
        var blamed = new HashSet<Step>();
        var guarded = dependence.Updates
            .Where(update => update is { Held.IsEmpty: false, Use: not (Use.ChangeIfPossible or Use.Clear) })
            .Where(update => update.Place.Root is not (Root.New or Root.Unknown) && !IsReset(update));
        foreach (var update in guarded)
        {
            // An increment by an old amount is as right as by a new one.
            var stale = update.DecidedBy.Concat(update.Use == Use.Adjust ? [] : update.FedBy.Where(look => !look.Held.IsEmpty))
                .FirstOrDefault(look => IsStale(project, flow, dependence, look, update));
            if (stale is not null && blamed.Add(stale.At))
            {
                var (at, read) = (update.At.Syntax, stale.At.Syntax);
                var subject = stale.Place == update.Place ? "" : $"of '{stale.Place}' ";
                var what = stale.Held.IsEmpty
                    ? $"a test on {read.Where(at)}, before the lock was taken"
                    : $"a read {subject}on {read.Where(at)}, in an earlier critical section";
                report.Add(Descriptors.NotTwoPhase, at, [read], update.Place, what);
            }
        }
    }

    /// <summary>Zero is as right whatever the counter has become.</summary>
    private static bool IsReset(Update update) => update is
    {
        Use: Use.Assign, At.Syntax.Parent: AssignmentExpressionSyntax { Right: LiteralExpressionSyntax { Token.Text: "0" } },
    };

    private static bool IsStale(Project project, LockFlow flow, Dependence dependence, Look look, Update update)
    {
        if (look.At == update.At || look.IsInSectionOf(update.Held) || dependence.IsClaim(look))
        {
            return false;
        }

        var guard = update.Held
            .FirstOrDefault(hold => look.Held.IsEmpty || look.Held.Any(earlier => earlier.Lock == hold.Lock));
        var isUnchecked = look.Held.IsEmpty
            ? look.Place == update.Place && update.Checked.IsEmpty && IsTest(look)
                && update.Held.All(flow.HeldAt(update.At).Contains)
            : !dependence.Looks.Exists(other => other.IsInSectionOf(look.Held) && update.Checked.Contains(other.Place));
        return guard is not null && isUnchecked && project.Origins.IsLock(guard.Lock, guard.Kind)
            && (!update.Use.IsOfContents() || project.Origins.HoldsContainer(update.Place.Symbol!))
            && !(flow.Function.Symbol.IsConstructor() && update.Place.Root == Root.This)
            && project.Callers.MayRunWithout(flow.Function, hold => hold.Mode != Mode.Read);
    }

    /// <summary>Whether the state itself is tested, and not some member of the object that it refers to.</summary>
    private static bool IsTest(Look look) =>
        look.At.Syntax.Parent is not (MemberAccessExpressionSyntax or ConditionalAccessExpressionSyntax or ArgumentSyntax);
}
