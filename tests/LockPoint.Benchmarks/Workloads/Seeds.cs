namespace LockPoint.Benchmarks;

/// <summary>
/// Turns the driver's picks into seeds. The picks repeat in every round, and a repeated reservation would only be
/// refused, so a seed also says how often its pick has come up. Every contender still gets the same set of seeds.
/// </summary>
internal sealed class Seeds(int picks)
{
    private readonly int[] uses = new int[picks];

    /// <summary>Every seed so far, for a check to replay.</summary>
    public IEnumerable<Dice> Issued =>
        uses.SelectMany((count, pick) => Enumerable.Range(1, count).Select(use => Seed(pick, use)));

    public Dice Next(int pick) => Seed(pick, Interlocked.Increment(ref uses[pick]));

    private static Dice Seed(int pick, int use) => new(((ulong)use << 32) | (uint)pick);
}
