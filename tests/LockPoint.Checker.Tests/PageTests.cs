using LockPoint.Checker.Rules;
using Microsoft.CodeAnalysis;
using static LockPoint.Checker.Tests.Checking;

namespace LockPoint.Checker.Tests;

public sealed class PageTests
{
    private static readonly Dictionary<string, DiagnosticDescriptor> Descriptors =
        new CheckerAnalyzer().SupportedDiagnostics.ToDictionary(rule => rule.Id);

    public static TheoryData<string> Rules => [.. Descriptors.Keys];

    [Theory, MemberData(nameof(Rules))]
    public async Task TheWrongExampleGetsTheRuleAndTheRightOneNothing(string id)
    {
        var examples = Blocks(Read($"docs/rules/{id}.md"), "csharp").ConvertAll(InClass);

        Assert.Equal(id, Assert.Single(await Check(examples[0])).Id);
        Assert.Empty(await Check(examples[1]));
    }

    [Theory, MemberData(nameof(Rules))]
    public void ThePageAndTheIndexAgreeWithTheDescriptor(string id)
    {
        var rule = Descriptors[id];

        Assert.EndsWith($"docs/rules/{id}.md", rule.HelpLinkUri);
        Assert.StartsWith($"# {id}: {rule.Title}\n\n{rule.DefaultSeverity}. ", Read($"docs/rules/{id}.md"));
        Assert.Contains($"| [{id}](rules/{id}.md) | {rule.Title} |", Read("docs/checker.md"));
    }

    [Fact]
    public async Task TheManualsExampleGetsTheWarningThatItShows()
    {
        var page = Read("docs/checker.md");

        var found = Assert.Single(await Check(Blocks(page, "csharp")[0]));

        Assert.Equal(Blocks(page, "text")[0].ReplaceLineEndings(" ").Trim(), $"warning {found.Id}: {found.GetMessage(null)}");
    }

    [Fact]
    public async Task TheReadmesExampleGetsTheWarningThatItMarks()
    {
        var source = InClass(
            $"readonly object gate = new(); int seats; public void Book() {{\n{Blocks(Read("README.md"), "c#")[0]}}}");

        var found = Assert.Single(await Check(source));

        Assert.Contains($"// {found.Id}", source.Split('\n')[found.Location.GetLineSpan().StartLinePosition.Line]);
    }

    private static string InClass(string members) => $"public class Example\n{{\n{members}}}";

    private static List<string> Blocks(string page, string language) =>
        [.. page.Split($"```{language}\n").Skip(1).Select(block => block.Split("```")[0])];
}
