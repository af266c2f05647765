using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

/// <summary>What taking and releasing a lock do to a state, directly or through a wrapper.</summary>
internal sealed class LockEffects(LockFlow flow)
{
    public State Acquire(State state, Hold hold)
    {
        Note(flow.FirstAcquisitions, hold);
        if (state.Holds.FirstOrDefault(
            other => other.Status == Status.Owed && other.Lock == hold.Lock && other.Mode == hold.Mode) is { } owed)
        {
            // It takes back what it had let go of for a while.
            return state with { Holds = state.Holds.Remove(owed) };
        }

        if (!state.Holds.Any(other => other.Status != Status.Owed && other.IsSectionOf(hold)))
        {
            return state with { Holds = state.Holds.Add(hold), Cause = null };
        }

        // Round a loop, such a name stands for another lock each time.
        if (!hold.Lock.IsVisibleToCallers)
        {
            flow.Unclear.Add(hold.Lock);
        }

        return state;
    }

    public State Release(State state, Hold hold, bool anyMode)
    {
        Note(flow.FirstReleases, hold);
        var held = state.Held.Where(other => other.Lock == hold.Lock).ToList();
        if (held.Count == 0)
        {
            var owed = hold with { Status = Status.Owed };
            return state.Holds.Contains(owed) ? state : state with { Holds = state.Holds.Add(owed) };
        }

        var released = anyMode ? held[held.Count - 1] : held.FindLast(other => other.Mode == hold.Mode);
        if (anyMode && released!.Site is Step.Locking { Use.Verb: Verb.Upgrade })
        {
            return state with { Holds = state.Holds.RemoveRange(held) };
        }

        // The old lock lets a writer release as a reader.
        if (released is null && (hold.Kind, hold.Mode) is not (LockKind.ReaderWriter, Mode.Read)
            && hold.Site is Step.Locking && !state.IsDoubtful)
        {
            flow.WrongModes[hold.Site] = held[0];
        }

        released ??= held[0];
        var rest = state.Holds.Remove(released);
        var wasCallers = released.Site is Step.Locking { Use.Verb: Verb.Probe }
            && !flow.FirstAcquisitions.ContainsKey(hold.Lock);
        return state with { Holds = wasCallers ? rest.Add(hold with { Status = Status.Owed }) : rest };
    }

    /// <summary>The states after a call of a wrapper.</summary>
    public IEnumerable<State> Apply(State state, Binding binding, LockFlow callee)
    {
        var (call, function) = (binding.Call, callee.Function);

        // Where the caller cannot tell what the wrapper did, it is taken to have done its work.
        var all = callee.Effects.SelectMany(exit => exit.Holds).ToList();
        var isLost = call is { Completion: Completion.Dropped, Result.MayBeScope: true };
        var unclear = all.Where(hold => (call.Completion > Completion.Returned && !isLost)
            || callee.Unclear.Contains(hold.Lock) || !callee.TellsCaller(hold)).ToList();
        flow.Unclear.UnionWith(unclear.Select(hold => binding.Translate(hold.Lock)));
        foreach (var exit in callee.Effects.Where(exit => unclear.Count == 0 || !exit.Holds.IsEmpty))
        {
            var after = state.With(call.Result,
                exit[function.Result] ?? (call.Result is { MayBeScope: true } && !exit.Holds.IsEmpty ? true : null));
            var isPossible = true;
            foreach (var parameter in function.Parameters)
            {
                var argument = binding.ArgumentFor(parameter.Symbol)?.Truth ?? default;
                var isOutput = parameter.Symbol is IParameterSymbol { RefKind: RefKind.Ref or RefKind.Out };
                isPossible &= isOutput || exit[parameter] is null || state.ValueOf(argument) != !exit[parameter];
                after = isOutput || exit[parameter] is not null
                    ? after.With(argument.Flag, exit[parameter] ^ argument.IsNegated)
                    : after;
            }

            if (isPossible)
            {
                var scope = call.Result is { MayBeScope: true } && !isLost ? call.Result : null;
                yield return exit.Holds.Select(binding.Translate).Aggregate(after with { Cause = call }, (now, hold) =>
                    hold.Status == Status.Owed
                        ? Release(now, hold, anyMode: false)
                        : Acquire(now, hold with { Scope = scope }));
            }
        }
    }

    private static void Note(Dictionary<Place, Step> firsts, Hold hold)
    {
        if (!firsts.TryGetValue(hold.Lock, out var first) || hold.Site.Syntax.SpanStart < first.Syntax.SpanStart)
        {
            firsts[hold.Lock] = hold.Site;
        }
    }
}
