using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

/// <summary>
/// The paths to a step that have done the same to the locks, and the flags that they agree on. So a flag is known just
/// where it says whether a lock is held, and the states do not multiply with the other branches.
/// </summary>
internal sealed record State(ImmutableArray<Hold> Holds, ImmutableArray<(Variable Flag, bool Value)> Flags)
{
    public static readonly State Entry = new([], []);

    /// <summary>Whether the paths pass an exception from code that is not known to throw.</summary>
    public bool IsDoubtful { get; init; }

    /// <summary>For messages: the step that threw or returned, or the acquisition that failed.</summary>
    public Step? Cause { get; init; }

    public IEnumerable<Hold> Held => Holds.Where(hold => hold.Status != Status.Owed);

    public bool? this[Variable? flag]
    {
        get
        {
            foreach (var known in Flags)
            {
                if (known.Flag == flag)
                {
                    return known.Value;
                }
            }

            return null;
        }
    }

    public bool? ValueOf(Truth truth) => truth.Constant ?? (this[truth.Flag] ^ truth.IsNegated);

    public State With(Variable? flag, bool? value)
    {
        if (flag is null || this[flag] == value)
        {
            return this;
        }

        var others = Flags.RemoveAll(known => known.Flag == flag);
        var flags = value is { } set && others.Length < Limits.Checker.Facts ? others.Add((flag, set)) : others;
        return this with { Flags = flags };
    }

    public State WithHolds(Func<Hold, Hold> change) => Holds.IsEmpty ? this : this with { Holds = [.. Holds.Select(change)] };

    public bool HasLocksOf(State other) =>
        IsDoubtful == other.IsDoubtful && (Holds == other.Holds || Holds.SequenceEqual(other.Holds));

    /// <summary>This state itself, if the other adds nothing.</summary>
    public State Join(State other) =>
        Flags == other.Flags || Flags.All(known => other[known.Flag] == known.Value)
            ? this
            : this with { Flags = Flags.RemoveAll(known => other[known.Flag] != known.Value) };
}
