using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using LockPoint.Analyzers.Rules;

namespace LockPoint.CompilerBenchmarks;

/// <summary>Seconds spent in one compile, as the compiler's <c>ReportAnalyzer</c> gives them.</summary>
internal sealed record BuildTimes(double Compile, double Analyzer, double Generator)
{
    public double Share => (Analyzer + Generator) / Compile;
}

/// <summary>Builds a corpus with <c>dotnet build</c>, beside the SDK's own analyzers and no others.</summary>
internal static class RealBuild
{
    /// <summary>The compiler server goes on recompiling itself, and getting faster, for about four compiles.</summary>
    private const int WarmUps = 5;
    private const int Runs = 7;

    /// <summary>The times of several compiles in a warm compiler server.</summary>
    public static List<BuildTimes> Measure(List<string> files)
    {
        var folder = Directory.CreateTempSubdirectory("lockpoint-benchmark").FullName;
        try
        {
            File.WriteAllText(Path.Combine(folder, "Corpus.csproj"), $"""
                <Project Sdk="Microsoft.NET.Sdk">
                  <PropertyGroup><TargetFramework>net10.0</TargetFramework><Nullable>enable</Nullable><ReportAnalyzer>true</ReportAnalyzer></PropertyGroup>
                  <ItemGroup>
                    <Reference Include="{typeof(Transaction).Assembly.Location}" />
                    <Analyzer Include="{typeof(LockPointAnalyzer).Assembly.Location}" />
                  </ItemGroup>
                </Project>
                """);
            foreach (var (i, file) in files.Index())
            {
                File.WriteAllText(Path.Combine(folder, $"File{i}.cs"), file);
            }

            return Enumerable.Range(0, WarmUps + Runs).Select(_ => Compile(folder)).ToList()[WarmUps..];
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    public static double Median<T>(this IReadOnlyList<T> runs, Func<T, double> time) => runs.Select(time).Order().ElementAt(runs.Count / 2);

    private static BuildTimes Compile(string folder)
    {
        var start = new ProcessStartInfo("dotnet", "build --no-incremental -v:d -clp:PerformanceSummary --tl:off") { WorkingDirectory = folder, RedirectStandardOutput = true };
        start.Environment["DOTNET_CLI_UI_LANGUAGE"] = "en";
        using var build = Process.Start(start)!;
        var log = build.StandardOutput.ReadToEnd();
        build.WaitForExit();
        if (build.ExitCode != 0 || log.Contains("warning LP", StringComparison.Ordinal))
        {
            throw new InvalidOperationException($"The corpus does not build cleanly:\n{string.Join('\n', log.Split('\n').Where(line => line.Contains(": error ", StringComparison.Ordinal) || line.Contains("warning LP", StringComparison.Ordinal)).Take(5))}");
        }

        double Number(string pattern) => double.Parse(Regex.Match(log, pattern).Groups[1].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        double Seconds(string name) => Number($@"<?([\d.,]+)\s+<?\d+\s+{Regex.Escape(name)}");
        return new BuildTimes(
            Number(@"(\d+) ms\s+Csc\s") / 1000,
            Seconds(typeof(LockPointAnalyzer).FullName!),
            Seconds(typeof(Analyzers.Generator.LockPointGenerator).FullName!));
    }
}
