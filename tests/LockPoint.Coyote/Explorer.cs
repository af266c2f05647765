using Microsoft.Coyote;
using Microsoft.Coyote.SystematicTesting;

namespace LockPoint.Exploration;

internal static class Explorer
{
    /// <summary>Runs a scenario under that many schedules of each strategy, switching threads at every latch, interlocked and volatile operation.</summary>
    public static bool FindsBug(Action scenario, uint schedules, TimeSpan hangsAfter)
    {
        // A narrow window needs one thread to stand still while another runs far, which an even coin never gives.
        Configuration[] strategies =
        [
            Configuration.Create().WithProbabilisticStrategy(4),
            Configuration.Create().WithPrioritizationStrategy(isFair: true, priorityChangeBound: 5),
            Configuration.Create().WithProbabilisticStrategy(2),
        ];
        var bug = strategies.Select(strategy => Search(scenario, strategy.WithTestingIterations(schedules).WithDeadlockTimeout((uint)hangsAfter.TotalMilliseconds))).FirstOrDefault(found => found is not null);
        Console.WriteLine($"{scenario.Method.Name}: {bug ?? $"no bug in {schedules * strategies.Length} schedules"}");
        return bug is not null;
    }

    private static string? Search(Action scenario, Configuration strategy)
    {
        var configuration = strategy
            .WithRandomGeneratorSeed(1)
            .WithMaxSchedulingSteps(100_000)
            .WithFailureOnMaxStepsBoundEnabled()
            .WithLockAccessRaceCheckingEnabled()
            .WithAtomicOperationRaceCheckingEnabled()
            .WithVolatileOperationRaceCheckingEnabled()
            .WithPartiallyControlledConcurrencyAllowed(false)
            .WithNoBugTraceRepro()
            .WithTelemetryEnabled(false);
        using var engine = TestingEngine.Create(configuration, scenario);

        // Ended threads hand their contexts on when collected. Until then each one lengthens every gathering of slots.
        engine.RegisterEndIterationCallBack(iteration =>
        {
            if (iteration % 4 == 0)
            {
                GC.Collect();
                GC.WaitForPendingFinalizers();
            }
        });

        // The engine prints its progress whatever its verbosity.
        var console = Console.Out;
        Console.SetOut(TextWriter.Null);
        engine.Run();
        Console.SetOut(console);
        var report = engine.TestReport;
        return report.InternalErrors.Count > 0 ? throw new InvalidOperationException($"Coyote itself failed: {report.InternalErrors.First()}")
            : report.BugReports.Any(bug => bug.Contains(nameof(InvalidProgramException))) ? throw new InvalidOperationException("The plant is malformed.")
            : report.NumOfFoundBugs > 0 ? $"schedule {report.NumOfExploredFairPaths + report.NumOfExploredUnfairPaths}: {report.BugReports.FirstOrDefault()}"
            : null;
    }
}
