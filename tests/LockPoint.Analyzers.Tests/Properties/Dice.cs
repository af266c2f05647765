namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Seeded choices. LOCKPOINT_SEEDS=first-last runs other seeds than the usual ones.</summary>
internal sealed class Dice(int seed)
{
    private readonly Random random = new(seed);

    public static TheoryData<int> Seeds(int count)
    {
        var range = Environment.GetEnvironmentVariable("LOCKPOINT_SEEDS")?.Split('-').Select(int.Parse).ToArray() ?? [1, count];
        return [.. Enumerable.Range(range[0], range[^1] - range[0] + 1)];
    }

    public int Below(int limit) => random.Next(limit);

    public bool Percent(int chance) => random.Next(100) < chance;

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public string Repeat(int least, int most, Func<string> part) => string.Join(" ", Enumerable.Range(0, random.Next(least, most + 1)).Select(_ => part()));
}
