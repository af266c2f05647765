using BenchmarkDotNet.Attributes;

namespace LockPoint.Benchmarks;

/// <summary>Every scenario under BenchmarkDotNet. One invocation is a whole batch, whose size is in the case's name.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class LockBenchmarks
{
    private Driver? driver;

    public static IEnumerable<string> Cases => Scenario.All.SelectMany(scenario => scenario.Contenders.Select(contender => NameOf(scenario, contender.Name)));

    [ParamsSource(nameof(Cases))]
    public string Case { get; set; } = "";

    [GlobalSetup]
    public void Prepare() => driver = (
        from scenario in Scenario.All
        from contender in scenario.Contenders
        where NameOf(scenario, contender.Name) == Case
        select new Driver(scenario, contender.Create(scenario.Size))).Single();

    [Benchmark]
    public void Batch() => driver!.Run();

    [GlobalCleanup]
    public void Verify() => driver!.Verify();

    private static string NameOf(Scenario scenario, string contender) => $"{scenario.Name} x{scenario.Operations}: {contender}";
}
