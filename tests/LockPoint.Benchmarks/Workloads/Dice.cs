namespace LockPoint.Benchmarks;

/// <summary>SplitMix64. Each request has its own seed, and seeding a Random would cost more than serving it.</summary>
internal struct Dice(ulong seed)
{
    private ulong state = seed;

    /// <summary>A number from zero to one less than the limit.</summary>
    public int Below(int limit)
    {
        var bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return (int)(((bits >> 32) * (ulong)limit) >> 32);
    }

    /// <summary>Both ends are included.</summary>
    public int Between(int least, int most) => least + Below(most - least + 1);

    public bool Percent(int chance) => Below(100) < chance;
}
