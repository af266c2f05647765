using System.Text.RegularExpressions;

namespace LockPoint.Package.Tests.Harness;

internal sealed partial record Outcome(int ExitCode, string Output)
{
    /// <summary>Each diagnostic once, as "File.cs(line): error ID".</summary>
    public string[] Diagnostics => [.. Diagnostic().Matches(Output).Select(match => $"{match.Groups[1]}({match.Groups[2]}): {match.Groups[3]}").Distinct().Order(StringComparer.Ordinal)];

    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, Output);
        return this;
    }

    public void SucceededWithoutWarnings() => Assert.False(Succeeded().Output.Contains("warning ", StringComparison.Ordinal), Output);

    public void FailedWith(params string[] diagnostics)
    {
        Assert.True(ExitCode != 0 && Diagnostics.SequenceEqual(diagnostics), $"Expected {string.Join(", ", diagnostics)} in:\n{Output}");
    }

    [GeneratedRegex(@"([\w.]+)\((\d+),[\d,]+\): ((?:error|warning) \w+)")]
    private static partial Regex Diagnostic();
}
