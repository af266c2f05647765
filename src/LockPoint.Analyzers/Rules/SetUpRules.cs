using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Sharing;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4011: a rollback would keep a write of the body's, or undo one of a factory's.</summary>
internal static class SetUpRules
{
    private const string Wrap = "put the factory, or the expression that asks for the object, inside Transaction.SetUp";

    /// <param name="transaction">The body.</param>
    /// <param name="footprint">Its footprint.</param>
    /// <param name="uses">Its uses.</param>
    /// <param name="isMarked">Whether its plan tells the runtime where each factory ends.</param>
    public static IEnumerable<Finding> Check(Procedure transaction, Footprint footprint, StepUses uses, Func<bool> isMarked)
    {
        Finding Unclear(Site site, string problem, string remedy = Wrap) => new(Descriptors.UnclearSetUp, site, problem, remedy);

        foreach (var (step, use) in uses.All.Where(entry => entry.Use.Kind is UseKind.Write or UseKind.Obtain))
        {
            var keeper = uses.KeeperOf(use.Target, step);
            if (use.Kind == UseKind.Obtain)
            {
                var source = use.Name.Length > 0 ? $"'{use.Name}'" : "This";
                if (keeper?.Factory == Factory.Joins)
                {
                    yield return Unclear(step.Site,
                        $"{source} may run a factory that calls a transaction, and a rollback would undo what that writes");
                }
                else if (keeper?.Factory == Factory.Reads && CanRollBack(transaction, footprint) && !isMarked())
                {
                    yield return Unclear(step.Site,
                        $"{source} may run a factory that reads guarded state, and a rollback would undo what it writes after that");
                }
            }
            else if (keeper?.Factory >= Factory.Writes)
            {
                if (uses.IsBlind(use, step) && !isMarked())
                {
                    var written = step.Op is Op.Call ? $"'{step.Callee!.Name}' writes" : "This writes";
                    yield return Unclear(use.Inner ?? step.Site,
                        $"{written} an object that a factory may just have built, and a rollback would keep the write as the factory's");
                }
            }
            else if (use.Target is Referent.Made made && uses.IsPrivate(made, step) && !made.IsBuiltBy(step)
                && uses.Keeping(made).Any(Paths.After([step], next => next == made.Site).Contains)
                && (isMarked() || !uses.IsBlind(use, step)))
            {
                yield return Unclear(
                    use.Inner ?? step.Site,
                    "The body fills an object that is then kept outside the transaction, "
                        + "and a rollback would undo this write but leave the object there",
                    "build it in an initializer or a method of its own, or inside Transaction.SetUp");
            }
        }
    }

    /// <summary>A body that only reads what one keeper has built waits for nobody, and has nothing to fail on.</summary>
    private static bool CanRollBack(Procedure transaction, Footprint footprint)
    {
        var keepers = footprint.Effects.Keys.Where(effect => effect.NeedsLock)
            .Select(effect => effect.Path?.Parts.OfType<AccessPath.Field>().LastOrDefault() is { Owner: null } shared
                ? shared.Member.Symbol?.ContainingType
                : (object)effect);
        return keepers.Distinct().Count() > 1
            || footprint.MayWrite
            || footprint.HasLockCalls
            || footprint.Has(EffectKind.Act)
            || transaction.IsAsync
            || CallGraph.CalleesFirst(transaction, _ => false, out _).Exists(callee => callee.Steps.Any(step => step.Op is Op.Throw));
    }
}
