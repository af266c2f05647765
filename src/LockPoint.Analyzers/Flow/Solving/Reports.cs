using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>
/// Turns what the paths show into a verdict: one finding for a mistake, and an error only where the path is certain.
/// </summary>
/// <param name="root">The transaction.</param>
/// <param name="locksAhead">
/// Whether it takes any lock ahead of its use. If not, it does not matter which resource a value is.
/// </param>
internal sealed class Reports(Root root, bool locksAhead)
{
    private readonly HashSet<(DiagnosticDescriptor Rule, SyntaxNode? Syntax)> reported = [];

    public Verdict Verdict { get; } = new();

    /// <summary>Reports an error about a value, unless it has had one on this path.</summary>
    public void Error(
        State state, Point at, int value, DiagnosticDescriptor rule, Site? cause, Mode mode, params string[] arguments)
    {
        if (state[value].Is(Marks.Blamed))
        {
            return;
        }

        state[value].Marks |= Marks.Blamed;
        if (state.Doubt is { } doubt)
        {
            if (doubt.Reason is not null)
            {
                Add(new Finding(Descriptors.Unproved, doubt.Site, doubt.Reason), at);
            }
        }
        else if (at.Frame.Chain.Any(frame => frame.Call?.Has(StepTraits.MayRunLater) == true))
        {
            Add(new Finding(Descriptors.Unproved, at.Site, "it is not known when the library runs this delegate"), at);
        }
        else if (MayRestOnLostFacts(state, at, value, rule))
        {
            var reason = $"it is not known here which resource '{arguments[0]}' is, or how it is locked";
            Add(new Finding(Descriptors.Unproved, at.Site, reason), at);
        }
        else
        {
            Add(new Finding(rule, at.Site, arguments) { Cause = cause, Mode = mode }, at);
        }
    }

    /// <summary>Reports advice, which changes nothing about the path.</summary>
    public void Advise(State state, Point at, DiagnosticDescriptor rule, Site? cause, params string[] arguments)
    {
        if (state.Doubt is null)
        {
            Add(new Finding(rule, at.Site, arguments) { Cause = cause }, at);
        }
    }

    public void CannotProve(State state, Point at, string reason)
    {
        if (state.Doubt is not { Reason: null })
        {
            Add(new Finding(Descriptors.Unproved, at.Site, reason), at);
        }
    }

    public void Hazard(Point at, string name) => Verdict.AliasHazard ??= new Finding(
        Descriptors.Unproved,
        at.Site,
        $"'{name}' may be a resource that is also locked under another name; "
            + "lock each name by hand, or use a [Transaction] method");

    public void OnDemand(Point at, string name)
    {
        var own = at.Frame.Caller is null ? at.Step : at.Trail[0];
        if (!Verdict.OnDemand.ContainsKey(own))
        {
            Verdict.OnDemand[own] = name;
        }

        if (at.Step.Op is Op.Require)
        {
            Verdict.UnmetContracts.Add(own);
        }
    }

    public void GiveUp(string reason) =>
        Verdict.Findings.Add(new Finding(Descriptors.Unproved, new Site(root.Procedure.Syntax), reason));

    /// <summary>Some rules are broken whichever resource is meant.</summary>
    private static bool DependsOnWhatIsHeld(DiagnosticDescriptor rule, Point at) =>
        rule != Descriptors.LockReleased && rule != Descriptors.TreeMode
        && !(rule == Descriptors.LockAfterRelease && at.Step.Op is Op.Lock or Op.TryLock);

    private bool MayRestOnLostFacts(State state, Point at, int value, DiagnosticDescriptor rule)
    {
        var mayBeAnother = state[value].Is(Marks.Blurred) && (locksAhead || state.Has(PathMarks.HasLocked));
        var mayBeHeldUnseen = (rule == Descriptors.NotHeld || rule == Descriptors.ParentNotLocked)
            && state.Has(PathMarks.UnseenAncestors);
        return DependsOnWhatIsHeld(rule, at)
            && (mayBeAnother || state.Has(PathMarks.ForgotLocks | PathMarks.LockedUnknown) || mayBeHeldUnseen);
    }

    private void Add(Finding finding, Point at)
    {
        if (reported.Add((finding.Rule, finding.Site.Syntax)))
        {
            var transactions = at.Frame.Chain.Where(frame => frame.Caller is not null && frame.Procedure.Options is not null);
            Verdict.Findings.Add(finding with
            {
                Trail = at.Trail,
                Through = [.. transactions.Select(frame => frame.Procedure)],
            });
        }
    }
}
