using System.Diagnostics;

namespace LockPoint.Benchmarks;

/// <summary>
/// Runs a scenario's contenders by turns, so that a change in the machine's load falls on all alike, and prints
/// the median of the rounds' ratios with the tail latencies.
/// </summary>
internal static class Interleaved
{
    private const int WarmUps = 4;
    private const int Rounds = 11;

    public static void Report(IEnumerable<Scenario> scenarios)
    {
        Console.WriteLine("| Scenario | Contender | ns | First ÷ this | Bytes | p50, ns | p99, ns | p99.9, ns | Max, µs |");
        Console.WriteLine("|---|---|--:|--:|--:|--:|--:|--:|--:|");
        foreach (var scenario in scenarios)
        {
            var drivers = scenario.Contenders.Select(contender => new Driver(scenario, contender.Create(scenario.Size))).ToList();
            var rounds = Enumerable.Range(0, WarmUps + Rounds).Select(_ => drivers.ConvertAll(driver => Measure(driver, scenario))).ToList()[WarmUps..];
            for (var i = 0; i < drivers.Count; i++)
            {
                double Median(Func<List<(double Time, double Bytes)>, double> figure) => rounds.Select(figure).Order().ElementAt(Rounds / 2);
                Console.WriteLine(FormattableString.Invariant(
                    $"| {scenario.Name} | {scenario.Contenders[i].Name} | {Median(round => round[i].Time):N0} | {Median(round => round[0].Time / round[i].Time):N2} | {Median(round => round[i].Bytes):N0} | {Tail(drivers[i], scenario)} |"));
                drivers[i].Verify();
            }
        }
    }

    private static (double Time, double Bytes) Measure(Driver driver, Scenario scenario)
    {
        var (bytes, started) = (GC.GetTotalAllocatedBytes(precise: true), Stopwatch.GetTimestamp());
        driver.Run();
        return (Stopwatch.GetElapsedTime(started).TotalNanoseconds / scenario.Operations, (GC.GetTotalAllocatedBytes(precise: true) - bytes) / (double)scenario.Operations);
    }

    private static string Tail(Driver driver, Scenario scenario)
    {
        if (!scenario.HasLatency)
        {
            return " | | | ";
        }

        var latencies = new long[scenario.Operations];
        driver.Run(latencies);
        Array.Sort(latencies);
        double At(double share) => latencies[(int)((latencies.Length - 1) * share)] * 1e9 / Stopwatch.Frequency;
        return FormattableString.Invariant($"{At(0.5):N0} | {At(0.99):N0} | {At(0.999):N0} | {At(1) / 1000:N0}");
    }
}
