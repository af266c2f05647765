using LockPoint.Analyzers.Flow.Events;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>The integers that a value may be: an interval with holes. Booleans, enums and "null or not" all fit.</summary>
internal sealed class ValueRange
{
    public static readonly ValueRange Any = new(long.MinValue, long.MaxValue, []);
    public static readonly ValueRange NotNull = new(Op.Constant.Null + 1, long.MaxValue, []);
    public static readonly ValueRange Boolean = new(0, 1, []);
    public static readonly ValueRange Count = new(0, int.MaxValue, []);
    public static readonly ValueRange Positive = new(1, int.MaxValue, []);

    /// <summary>The outcomes of a comparison: less, equal and greater.</summary>
    public static readonly ValueRange Sign = new(-1, 1, []);

    private readonly long low;
    private readonly long high;
    private readonly long[] holes;

    private ValueRange(long low, long high, long[] holes)
    {
        (this.low, this.high, this.holes) = (low, high, holes);
        Key = $"{low}:{high}:{string.Join(",", holes)}";
    }

    public string Key { get; }

    public long? Single => low == high ? low : null;

    public static ValueRange Of(long value) => new(value, value, []);

    public bool Contains(long value) => value >= low && value <= high && Array.IndexOf(holes, value) < 0;

    public bool Contains(ValueRange other) => other.low >= low && other.high <= high && !holes.Any(other.Contains);

    /// <summary>The part that stands in the relation to a constant, or null if none does.</summary>
    public ValueRange? Where(Relation relation, long constant)
    {
        var less = (relation & Relation.Less) != 0 && constant > long.MinValue;
        var equal = (relation & Relation.Equal) != 0;
        var greater = (relation & Relation.Greater) != 0 && constant < long.MaxValue;
        return !less && !equal && !greater ? null : Make(
            less ? low : Math.Max(low, equal ? constant : constant + 1),
            greater ? high : Math.Min(high, equal ? constant : constant - 1),
            equal ? holes : holes.Append(constant));
    }

    /// <summary>The smallest range that holds both.</summary>
    public ValueRange Hull(ValueRange other, out bool isExact)
    {
        var (first, second) = low <= other.low ? (this, other) : (other, this);
        var gap = first.high >= second.low ? 0 : (decimal)second.low - first.high - 1;
        isExact = gap <= 1;
        var missing = holes.Concat(other.holes).Where(hole => !Contains(hole) && !other.Contains(hole));
        return Make(first.low, Math.Max(high, other.high), gap == 1 ? missing.Append(first.high + 1) : missing)!;
    }

    private static ValueRange? Make(long low, long high, IEnumerable<long> holes)
    {
        var set = new SortedSet<long>(holes);
        while (low < high && set.Contains(low))
        {
            low++;
        }

        while (low < high && set.Contains(high))
        {
            high--;
        }

        return low > high || set.Contains(low)
            ? null
            : new ValueRange(low, high, [.. set.Where(hole => hole > low && hole < high)]);
    }
}
