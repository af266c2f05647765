using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using LockPoint.Benchmarks;

if (args is ["ratios", .. var names])
{
    if (names.Except(Scenario.All.Select(scenario => scenario.Name)).Any())
    {
        Console.Error.WriteLine($"The scenarios are: {string.Join(", ", Scenario.All.Select(scenario => scenario.Name))}.");
        return 2;
    }

    Interleaved.Report(Scenario.All.Where(scenario => names.Length == 0 || names.Contains(scenario.Name)));
    return 0;
}

if (args is ["shapes", .. var shapes])
{
    Interleaved.Summarize(LockPoint.Benchmarks.Shapes.Shape.All.Where(shape => shapes.Length == 0 || shapes.Contains(shape.Name)));
    return 0;
}

if (args is ["collections"])
{
    Interleaved.Report(LockPoint.Benchmarks.Collections.CollectionScenarios.All);
    return 0;
}

if (args is ["schemes"])
{
    LockPoint.Benchmarks.Schemes.Comparison.Report();
    return 0;
}

if (args is ["growth"])
{
    Growth.Report();
    return 0;
}

// Any other class of benchmarks in this project is found here too.
var config = DefaultConfig.Instance
    .AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(5).WithIterationCount(10).WithInvocationCount(1).WithUnrollFactor(1).AsDefault())
    .WithSummaryStyle(SummaryStyle.Default.WithMaxParameterColumnWidth(50))
    .WithArtifactsPath("artifacts/benchmarks");
var summaries = BenchmarkSwitcher.FromAssembly(typeof(LockBenchmarks).Assembly).Run(args.Length == 0 ? ["--filter", "*"] : args, config).ToList();
if (args.Length == 0)
{
    Interleaved.Report(Scenario.All);
}

return summaries.TrueForAll(summary => !summary.HasCriticalValidationErrors && summary.Reports.All(report => report.Success)) ? 0 : 1;
