using System.Text.RegularExpressions;
using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;

namespace LockPoint.Analyzers.Tests;

/// <summary>The examples of one page, taken together, are a program with no diagnostic.</summary>
public partial class DocumentationTests
{
    [Theory]
    [InlineData("guide.md")]
    [InlineData("protocols.md")]
    [InlineData("dictionaries.md")]
    [InlineData("collections.md")]
    [InlineData("waiting.md")]
    [InlineData("named-locks.md")]
    [InlineData("isolation.md")]
    [InlineData("schemes.md")]
    public void ExamplesBuildCleanly(string page) => AssertClean(Build.Of(Build.Input(Blocks(page, "csharp"), references: Build.Web)));

    [Fact]
    public void TheReadmesExampleRunsAndIsGeneratedAsShown()
    {
        // The last line prints what its comment says.
        var program = Blocks("README.md", "csharp").Select(block => Printing().Replace(block, "return (int)($1 - $2);"));
        var build = Build.Of(Build.Input(program, kind: OutputKind.ConsoleApplication));

        AssertClean(build);
        Assert.Equal(0, Assert.IsType<int>(build.Load().EntryPoint!.Invoke(null, [Array.Empty<string>()])));
        var generated = build.GeneratedFor("Teller.Transfer");
        Assert.All(
            Assert.Single(Blocks("README.md", "cs")).Split('\n').Where(line => line.Length > 0 && !line.StartsWith("// The ", StringComparison.Ordinal)),
            line => Assert.Contains(line, generated, StringComparison.Ordinal));
    }

    private static void AssertClean(Build build) =>
        Assert.Empty(build.Compilation.GetDiagnostics().Concat(build.Analyze()).Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning).Select(diagnostic => diagnostic.ToString()));

    private static List<string> Blocks(string page, string language)
    {
        var blocks = Regex.Matches(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Docs", page)), $"```{language}\n(.*?)```", RegexOptions.Singleline).Select(match => match.Groups[1].Value).ToList();
        Assert.NotEmpty(blocks);
        return blocks;
    }

    [GeneratedRegex(@"Console\.WriteLine\((.*)\);\s*// (\d+)")]
    private static partial Regex Printing();
}
