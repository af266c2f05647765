using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

/// <summary>A lock that some code waits for, however deep in its calls.</summary>
/// <param name="Lock">The lock and its mode. Its site is the step that leads to the wait.</param>
/// <param name="Wait">The call that waits.</param>
/// <param name="Before">What the callees have done to locks by then.</param>
/// <param name="Trail">The names of the callees on the way.</param>
/// <param name="Flags">The values that the function's Boolean parameters must have.</param>
/// <param name="IsCertain">False if it hangs on an argument that is not known, or on whether the lock is held.</param>
internal sealed record Want(
    Hold Lock, Step.Locking Wait, ImmutableArray<Hold> Before, ImmutableArray<string> Trail,
    ImmutableArray<(Variable Flag, bool Value)> Flags, bool IsCertain)
{
    /// <summary>The way to the wait, as a message shows it.</summary>
    public string Way(SyntaxNode from) =>
        Trail.IsEmpty ? $"on {Wait.Syntax.Where(from)}" : $"in {string.Join(" -> ", Trail)} on {Wait.Syntax.Where(from)}";
}

/// <summary>
/// Finds the waits under a step. It goes to a fixed depth, so the answer is the same whatever is asked first.
/// </summary>
internal sealed class Wants(Project project)
{
    private readonly Dictionary<(Function Function, int Calls), List<Want>> known = [];

    /// <summary>Each wait that a function's own locks are held over, and those locks.</summary>
    public IEnumerable<(Want Want, List<Hold> Held)> UnderLocks(LockFlow flow)
    {
        foreach (var step in flow.Reached.OfType<Step.Waiting>())
        {
            var runsLambda = step is Step.Call call && call.Arguments.Any(argument => argument.Code is not null);

            // A task that is returned goes on after the function's own locks have gone, but under those of a wrapper that
            // runs it.
            var isUnderOwn = step is Step.Locking || step.Completion < Completion.Returned;
            foreach (var state in flow.Before[step.Index]!.Where(state => runsLambda || (isUnderOwn && state.Held.Any())))
            {
                foreach (var (want, around) in At(flow, step, state, Limits.Checker.Calls))
                {
                    var held = (isUnderOwn ? state.Held : []).Concat(around)
                        .Where(hold => !want.Before.Any(other => other.Status == Status.Owed && other.Lock == hold.Lock))
                        .ToList();
                    if (held.Count > 0)
                    {
                        yield return (want, held);
                    }
                }
            }
        }
    }

    private List<Want> Of(Function function, int calls)
    {
        if (!known.TryGetValue((function, calls), out var wants))
        {
            var flow = project.FlowOf(function);
            wants = [];
            foreach (var step in flow.Reached.OfType<Step.Waiting>())
            {
                var found = flow.Before[step.Index]!
                    .SelectMany(state => At(flow, step, state, calls).Select(inner => inner.Want with
                    {
                        Before = [.. state.Holds, .. inner.Around, .. inner.Want.Before],
                        Trail = function.Symbol.MethodKind == MethodKind.AnonymousFunction
                            ? inner.Want.Trail
                            : [function.Name, .. inner.Want.Trail],
                        Flags = state.Flags.RemoveAll(
                            known => known.Flag.Symbol is not IParameterSymbol { Type.SpecialType: SpecialType.System_Boolean }),
                    }));
                foreach (var want in found
                    .Where(want => wants.Count < Limits.Checker.Facts && !wants.Exists(other => Covers(other, want))))
                {
                    wants.Add(want);
                }
            }

            known[(function, calls)] = wants;
        }

        return wants;
    }

    private static bool Covers(Want first, Want second) =>
        first.Lock.Lock == second.Lock.Lock && first.Lock.Mode == second.Lock.Mode && (first.IsCertain || !second.IsCertain)
        && first.Flags.All(second.Flags.Contains)
        && first.Before.All(hold => second.Before.Any(other => other.Lock == hold.Lock));

    private IEnumerable<(Want Want, ImmutableArray<Hold> Around)> At(LockFlow flow, Step.Waiting step, State state, int calls)
    {
        project.Cancellation.ThrowIfCancellationRequested();
        if (step is Step.Locking { Use.Verb: <= Verb.Upgrade, MayFail: false, Completion: <= Completion.Returned } wait)
        {
            var hold = new Hold(wait.Lock, wait.Use.Kind, wait.Use.Mode, wait);
            yield return (new Want(
                hold, wait, [], [], [], !flow.Probed.Contains(wait.Lock) && !flow.Unclear.Contains(wait.Lock)), []);
        }

        if (calls == 0 || step is not Step.Call { Completion: <= Completion.Returned } call)
        {
            yield break;
        }

        foreach (var binding in project.CalleesAt(call, calls - 1))
        {
            foreach (var want in Of(binding.Callee, calls - 1))
            {
                var agreement = want.Flags
                    .Select(needed => state.ValueOf(binding.ArgumentFor(needed.Flag.Symbol)?.Truth ?? default) is { } given
                        ? given == needed.Value
                        : (bool?)null)
                    .ToList();
                var subject = binding.Translate(want.Lock);
                if (!agreement.Contains(false))
                {
                    var isCertain = want.IsCertain && !agreement.Contains(null) && !flow.Probed.Contains(subject.Lock);
                    ImmutableArray<Hold> before = [.. want.Before.Select(binding.Translate)];
                    yield return (want with { Lock = subject, Before = before, IsCertain = isCertain }, binding.Around);
                }
            }
        }
    }
}
