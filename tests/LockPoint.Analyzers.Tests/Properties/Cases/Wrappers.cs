using System.Collections;
using System.Runtime.CompilerServices;

// Plain types that reach a cell when the compiler or a library calls them.

public sealed class Walk(Cell cell)
{
    public Walker GetEnumerator() => new(cell);
}

public struct Walker(Cell cell)
{
    private int steps;

    public readonly int Current => Trace.Saw("Walker Current", cell.N);
    public bool MoveNext() => steps++ < 2;
}

public sealed class Countdown(Cell cell) : IEnumerable<int>
{
    public IEnumerator<int> GetEnumerator() => new Counter(cell);
    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private sealed class Counter(Cell cell) : IEnumerator<int>
    {
        public int Current { get; private set; }
        object IEnumerator.Current => Current;
        public bool MoveNext() => ++Current < 3 && Trace.Saw("Counter MoveNext", cell.N) > 0;
        public void Reset() { }
        public void Dispose() { }
    }
}

public sealed class Feed(Cell cell)
{
    private int steps;

    public int Current { get; private set; }
    public Feed GetAsyncEnumerator() => this;
    public ValueTask<bool> MoveNextAsync() { Current = Trace.Saw("Feed", cell.N); return new(steps++ < 2); }
}

public static class Iterators
{
    public static IEnumerable<int> Twice(Cell cell) { yield return 1; yield return Trace.Saw("Twice", cell.N); }
    public static IEnumerable<int> Closing(Cell cell) { try { yield return 1; } finally { Trace.Saw("Closing", cell.N); } }
    public static IEnumerable<Cell> Each(IEnumerable<Cell> cells) { foreach (var cell in cells) yield return cell; }
    public static async IAsyncEnumerable<int> Slowly(Cell cell)
    {
        await Task.Yield();
        yield return Trace.Saw("Slowly", cell.N);
    }

    public static void Deconstruct(this Cell cell, out int n, out int rank) =>
        (n, rank) = (Trace.Saw("Cell parts", cell.N), cell.Rank);
}

public readonly struct Amount(Cell cell)
{
    public Cell Cell { get; } = cell;

    public static implicit operator Amount(Cell cell) => new(cell);
    public static explicit operator int(Amount amount) => amount.Read("explicit");
    public static implicit operator long(Amount amount) => amount.Read("implicit");
    public static int operator +(Amount amount, int n) => amount.Read("+") + n;
    public static Amount operator ++(Amount amount) { amount.Read("++"); return amount; }
    public static bool operator ==(Amount left, Amount right) => left.Read("==") == right.Read("==");
    public static bool operator !=(Amount left, Amount right) => !(left == right);
    public static bool operator true(Amount amount) => amount.Read("true") > 1;
    public static bool operator false(Amount amount) => amount.Read("false") <= 1;

    public override bool Equals(object? other) => other is Amount amount && this == amount;
    public override int GetHashCode() => Read("Amount hash");
    private int Read(string call) => Trace.Saw(call, Cell.N);
}

public sealed class Reading
{
    public int Value { get; private init; }

    public static implicit operator Reading(Cell cell) => new() { Value = Trace.Saw("to Reading", cell.N) };
}

public sealed class Row(Cell cell)
{
    public int Length => 2;
    public int this[int index] => Trace.Saw("Row item", cell.N) + index;
    public int Slice(int start, int length) => Trace.Saw("Row Slice", cell.N) + start + length;
}

public sealed class Tally : IEnumerable<Cell>
{
    public int Total { get; private set; }
    public void Add(Cell cell) => Total += Trace.Saw("Tally Add", cell.N);
    public IEnumerator<Cell> GetEnumerator() { yield break; }
    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

[CollectionBuilder(typeof(Batch), nameof(Create))]
public sealed class Batch(int total)
{
    public int Total => total;
    public static Batch Create(ReadOnlySpan<Cell> cells)
    {
        var total = 0;
        foreach (var cell in cells) total += cell.N;
        return new(total);
    }

    public IEnumerator<Cell> GetEnumerator() { yield break; }
}

public record Snap(Cell Cell)
{
    protected Snap(Snap other) => (Cell, Seen) = (other.Cell, Trace.Saw("Snap copy", other.Cell.N));

    public int Seen { get; init; }
    public int Offset { get; init => field = value + Trace.Saw("Snap init", Cell.N); }
}

/// Its generated members call the coin's.
public sealed record Purse(Coin Coin);

public sealed class Label(Cell cell)
{
    public override string ToString() => new('x', Trace.Saw("Label", cell.N));
}

public sealed class Price(Cell cell) : IFormattable
{
    public string ToString(string? format, IFormatProvider? provider) => new('x', Trace.Saw("Price", cell.N));
}

public sealed class ByValue : IComparer<Cell>, IEqualityComparer<Cell>
{
    public int Compare(Cell? x, Cell? y) => Trace.Saw("Compare", x!.N) - y!.N;
    public bool Equals(Cell? x, Cell? y) => Trace.Saw("Equals", x!.N) == y!.N;
    public int GetHashCode(Cell cell) => Trace.Saw("hash", cell.N);
}

public sealed class Register
{
    private readonly HashSet<Cell> seen = new(new ByValue());

    public bool Admit(Cell cell) => seen.Add(cell);
}

public sealed class Pending(Cell cell, bool isReady) : INotifyCompletion
{
    public bool IsCompleted => isReady;
    public Pending GetAwaiter() => this;
    public void OnCompleted(Action next) => Task.Yield().GetAwaiter().OnCompleted(next);
    public int GetResult() => Trace.Saw("GetResult", cell.N);
}

public sealed class Eager(Cell cell)
{
    public TaskAwaiter<int> GetAwaiter() => Task.FromResult(Trace.Saw("GetAwaiter", cell.N)).GetAwaiter();
}

public sealed class Probe(Cell cell) : IDisposable, IAsyncDisposable
{
    public void Dispose() => Trace.Saw("Dispose", cell.N);
    public ValueTask DisposeAsync() { Trace.Saw("DisposeAsync", cell.N); return default; }
}

public readonly ref struct Scope(Cell cell)
{
    public void Dispose() => Trace.Saw("Scope Dispose", cell.N);
}

public abstract class Job
{
    public int Run() => 1 + Step();
    public virtual int Weigh(Cell cell) => 0;
    protected abstract int Step();
}

public sealed class Idle : Job
{
    protected override int Step() => 0;
}

public sealed class Audit(Cell own) : Job
{
    public override int Weigh(Cell cell) => Trace.Saw("Weigh", cell.N);
    protected override int Step() => Trace.Saw("Step", own.N);
}

public interface IGauge
{
    int Level { get; }
    int Doubled() => 2 * Level;
}

public sealed class Gauge(Cell cell) : IGauge
{
    public int Level => Trace.Saw("Level", cell.N);
}

public sealed class Bell
{
    public Func<int> Source = () => 0;
    public event Action? Rung;

    public Cell Watched { get; init; } = null!;

    public void Ring() => Rung?.Invoke();
    public int Ask() => Source();
}

public sealed class Cache(Cell cell)
{
    private readonly Lazy<int> value = new(() => Trace.Saw("Cache", cell.N));

    public int Value => value.Value;
}

public sealed class Holder(Cell first, Cell second)
{
    public Cell Current = first;
    public Cell Spare { get; set; } = second;

    public void Point(Cell cell) => Current = cell;
    public void Swap() => (Current, Spare) = (Spare, Current);
    public static void Assign(ref Cell place, Cell cell) => place = cell;
    public static void Flip(List<Cell> cells) => cells.Reverse();
}
