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
    private static readonly TimeSpan ShortestWarmUp = TimeSpan.FromSeconds(1);

    public static void Report(IEnumerable<Scenario> scenarios)
    {
        Console.WriteLine("| Scenario | Contender | ns | First ÷ this | Bytes | p50, ns | p99, ns | p99.9, ns | Max, µs |");
        Console.WriteLine("|---|---|--:|--:|--:|--:|--:|--:|--:|");
        foreach (var scenario in scenarios)
        {
            var drivers = DriversOf(scenario);
            foreach (var (i, figures) in Compare(scenario, drivers).Index())
            {
                var row = FormattableString.Invariant($"{figures.Time:N0} | {figures.Ratio:N2} | {figures.Bytes:N0}");
                Console.WriteLine($"| {scenario.Name} | {scenario.Contenders[i].Name} | {row} | {Tail(drivers[i], scenario)} |");
                drivers[i].Verify();
            }
        }
    }

    /// <summary>One row for each scenario, against its one peer, and the geometric mean of the ratios.</summary>
    public static void Summarize(IEnumerable<Scenario> scenarios)
    {
        Console.WriteLine("| Shape | ns | By hand, ns | Ratio | Bytes | By hand, bytes |\n|---|--:|--:|--:|--:|--:|");
        var ratios = new List<double>();
        foreach (var scenario in scenarios)
        {
            var drivers = DriversOf(scenario);
            var figures = Compare(scenario, drivers);
            var (own, peer) = (figures[0], figures[1]);
            drivers.ForEach(driver => driver.Verify());
            ratios.Add(peer.Ratio);
            Console.WriteLine(FormattableString.Invariant(
                $"| {scenario.Name} | {own.Time:N0} | {peer.Time:N0} | {peer.Ratio:N2} | {own.Bytes:N0} | {peer.Bytes:N0} |"));
        }

        Console.WriteLine(FormattableString.Invariant($"| geometric mean | | | {Math.Exp(ratios.Average(Math.Log)):N2} | | |"));
    }

    private static List<Driver> DriversOf(Scenario scenario) =>
        [.. scenario.Contenders.Select(contender => new Driver(scenario, contender.Create(scenario.Size)))];

    private static List<(double Time, double Ratio, double Bytes)> Compare(Scenario scenario, List<Driver> drivers)
    {
        // The runtime recompiles hot code in the background, which takes longer than a few short rounds.
        var warmUp = Stopwatch.StartNew();
        for (var round = 0; round < WarmUps || warmUp.Elapsed < ShortestWarmUp; round++)
        {
            drivers.ForEach(driver => driver.Run());
        }

        var rounds = Enumerable.Range(0, Rounds).Select(_ => drivers.ConvertAll(driver => Measure(driver, scenario))).ToList();
        double Median(Func<List<(double Time, double Bytes)>, double> figure) => rounds.Select(figure).Order().ElementAt(Rounds / 2);
        return [.. drivers.Select((_, i) =>
            (Median(round => round[i].Time), Median(round => round[0].Time / round[i].Time), Median(round => round[i].Bytes)))];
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
