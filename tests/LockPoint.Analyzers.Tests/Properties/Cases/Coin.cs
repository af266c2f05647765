/// A resource whose own members are called with no name. A copy of it, Token, belongs to another scheme.
[Resource]
public partial class Coin : IEquatable<Coin>, IComparable<Coin>
{
    [Guarded] public partial int N { get; set; }

    public static implicit operator int(Coin coin) => Trace.Saw("Coin to int", coin.N);
    public static int operator -(Coin coin) => Trace.Saw("Coin -", -coin.N);

    public void Deconstruct(out int half, out int rest) => (half, rest) = Math.DivRem(Trace.Saw("Coin parts", N), 2);
    public bool Equals(Coin? other) => other is not null && Trace.Saw("Coin Equals", N) == other.N;
    public int CompareTo(Coin? other) => Trace.Saw("Coin CompareTo", N) - other!.N;
    public override bool Equals(object? other) => Equals(other as Coin);
    public override int GetHashCode() => Trace.Saw("Coin hash", N);
    public override string ToString() => new('o', Trace.Saw("Coin ToString", N));
}
