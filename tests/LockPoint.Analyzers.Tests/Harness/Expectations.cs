using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;

namespace LockPoint.Analyzers.Tests.Harness;

/// <summary>Compares diagnostics with the marks in a source: a line that ends in ids gets exactly those, and no other line gets any.</summary>
internal static partial class Expectations
{
    public static void Verify(Build build, string source, bool compiles = true)
    {
        var lines = source.Split('\n');
        var expected = lines.SelectMany((line, i) => Mark().Match(line).Groups[1].Captures.Select(id => (Line: i + 1, Id: id.Value))).ToList();
        var errors = build.Compilation.GetDiagnostics().Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error && (compiles || diagnostic.Location.SourceTree?.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) == true));
        var problems = new List<string>();
        foreach (var diagnostic in build.Analyze().Concat(errors))
        {
            var place = diagnostic.Location.GetLineSpan();
            if (place.Path != "Source0.cs" || !expected.Remove((place.StartLinePosition.Line + 1, diagnostic.Id)))
            {
                problems.Add($"unexpected {diagnostic.Id} at {Path.GetFileName(place.Path)}:{place.StartLinePosition.Line + 1}: {diagnostic.GetMessage(CultureInfo.InvariantCulture)}");
            }
        }

        problems.AddRange(expected.Select(missed => $"missed {missed.Id} at line {missed.Line}: {lines[missed.Line - 1].Trim()}"));
        Assert.True(problems.Count == 0, string.Join("\n", problems));
    }

    [GeneratedRegex(@"//(?: (LP\d{4}))+\s*$")]
    private static partial Regex Mark();
}
