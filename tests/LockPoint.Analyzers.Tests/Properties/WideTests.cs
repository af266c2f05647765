using System.Collections.Concurrent;
using Xunit.Abstractions;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>The proof and the inference hold where guarded state is reached indirectly, in one project or across two.</summary>
public class WideTests(ITestOutputHelper output)
{
    // The tests look at the same batches, which are slow to make.
    private static readonly ConcurrentDictionary<(int Seed, bool IsSplit), Task<List<WideBatch>>> Batches = new();

    public static TheoryData<int, bool> Cases
    {
        get
        {
            var cases = new TheoryData<int, bool>();
            foreach (int seed in Dice.Seeds(1))
            {
                cases.Add(seed, false);
                cases.Add(seed, true);
            }

            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task WhatIsAcceptedNeverThrows(int seed, bool isSplit) =>
        AssertNone(seed, await Trials(seed, isSplit), trial => trial.IsAccepted ? trial.Violation : null);

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task WhatIsRefusedThrowsOnSomeInput(int seed, bool isSplit) =>
        AssertNone(seed, await Trials(seed, isSplit), trial => trial.Violation is null ? trial.Error : null);

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task TheEntryPointComputesWhatTheBodyDoesAsWritten(int seed, bool isSplit) =>
        AssertNone(seed, await Trials(seed, isSplit), trial => trial.Difference);

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task TheDefaultProtocolWithNoLockCallsIsAlwaysProved(int seed, bool isSplit) =>
        AssertNone(seed, (await Trials(seed, isSplit)).Where(IsDefault), trial => trial.Error ?? trial.Doubt);

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task GeneratedCodeHasNoDiagnostics(int seed, bool isSplit)
    {
        var diagnostics = (await BatchesOf(seed, isSplit)).SelectMany(batch => batch.GeneratedDiagnostics).ToList();
        Assert.True(diagnostics.Count == 0, $"Seed {seed}:\n{string.Join("\n", diagnostics)}");
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task EveryPropertyHasMethodsToCheck(int seed, bool isSplit)
    {
        var trials = await Trials(seed, isSplit);
        var (all, accepted) = (trials.Count, trials.Where(trial => trial.IsAccepted).ToList());
        var (refused, compared) = (trials.Count(trial => trial.Error is not null), trials.Count(trial => trial.WasCompared));
        var doubted = all - accepted.Count - refused;
        output.WriteLine($"{all} methods: {accepted.Count} accepted, {refused} refused, {doubted} not proved, {compared} compared");

        Assert.InRange(accepted.Count, all / 3, all);
        Assert.InRange(accepted.Count(trial => trial.Method.TakesLocks), all / 20, all);
        Assert.InRange(accepted.Count(trial => !trial.Method.InfersLocks), 1, all);
        Assert.InRange(refused, all / 20, all);
        Assert.InRange(doubted, 1, all);
        Assert.InRange(compared, all / 3, all);
        Assert.InRange(trials.Count(IsDefault), all / 50, all);
        Assert.Equal(Enum.GetValues<Protocol>(), accepted.Select(trial => trial.Method.Protocol).Distinct().Order());
    }

    private static bool IsDefault(WideTrial trial) => trial.Method is { Protocol: Protocol.StrictTwoPhase, TakesLocks: false };

    private static Task<List<WideBatch>> BatchesOf(int seed, bool isSplit) =>
        Batches.GetOrAdd((seed, isSplit), _ => Task.Run(() => RunEveryScheme(seed, isSplit)));

    private static async Task<List<WideBatch>> RunEveryScheme(int seed, bool isSplit)
    {
        var batches = new List<WideBatch>();
        foreach (var scheme in Enum.GetValues<Scheme>())
        {
            var bodies = new WideBodies(new Dice((seed * 16) + (int)scheme));
            var count = scheme switch { Scheme.TwoPhase => 100, Scheme.Tree => 25, _ => 15 };
            var methods = Enumerable.Range(0, count).Select(i => bodies.Next($"M{i}", scheme)).ToList();
            batches.Add(await WideBatch.Run(methods, scheme, isSplit));
        }

        return batches;
    }

    private static async Task<List<WideTrial>> Trials(int seed, bool isSplit) =>
        [.. (await BatchesOf(seed, isSplit)).SelectMany(batch => batch.Trials)];

    /// <summary>Lists every method with a fault, shortest first.</summary>
    private static void AssertNone(int seed, IEnumerable<WideTrial> trials, Func<WideTrial, string?> fault)
    {
        var failures = trials.Where(trial => fault(trial) is not null).OrderBy(trial => trial.Method.Body.Length)
            .Select(trial => $"{trial.Method}\n    {fault(trial)}").ToList();
        Assert.True(failures.Count == 0, $"Seed {seed}, {failures.Count} methods:\n{string.Join("\n", failures)}");
    }
}
