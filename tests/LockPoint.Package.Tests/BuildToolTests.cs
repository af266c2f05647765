using System.Text.Json.Nodes;

namespace LockPoint.Package.Tests;

[Collection(nameof(Feed))]
public sealed class BuildToolTests(Feed feed)
{
    [Fact]
    public async Task DotnetFormatAppliesAFix()
    {
        var project = BrokenProject("Formatted");

        (await project.Dotnet("format", "analyzers", "--diagnostics", "LP1001")).Succeeded();

        Assert.Equal(Sources.Mended, File.ReadAllText(project.PathOf("Auditor.cs")));
    }

    [Fact]
    public async Task EditorConfigSetsSeveritiesByFile()
    {
        var project = BrokenProject("Configured")
            .Write("Legacy.cs", Sources.Broken.Replace("Auditor", "Legacy", StringComparison.Ordinal))
            .Write("Report.cs", "static class Report { static decimal Sum(Account a, Account b) => a.Balance + b.Balance; }")
            .Write(".editorconfig", """
                root = true

                [*.cs]
                dotnet_diagnostic.LP1001.severity = warning
                dotnet_diagnostic.LP4003.severity = error

                [Legacy.cs]
                dotnet_diagnostic.LP1001.severity = none
                """);

        (await project.Build()).FailedWith("Auditor.cs(10): warning LP1001", "Report.cs(1): error LP4003");
    }

    [Fact]
    public async Task SarifHasTheCauseAndTheHelpLink()
    {
        var project = BrokenProject("Logged", "<ErrorLog>build.sarif,version=2.1</ErrorLog>");

        await project.Build();

        var run = JsonNode.Parse(File.ReadAllText(project.PathOf("build.sarif")))!["runs"]![0]!;
        var result = Assert.Single(run["results"]!.AsArray(), result => (string?)result!["ruleId"] == "LP1001")!;
        int LineOf(string locations) => (int)Assert.Single(result[locations]!.AsArray())!["physicalLocation"]!["region"]!["startLine"]!;
        Assert.Equal((10, 9), (LineOf("locations"), LineOf("relatedLocations")));
        Assert.EndsWith("docs/rules/LP1001.md", (string?)run["tool"]!["driver"]!["rules"]![(int)result["ruleIndex"]!]!["helpUri"]);
    }

    private Consumer BrokenProject(string name, string properties = "") => new Consumer(feed, name, properties).Write("Bank.cs", Sources.Bank).Write("Auditor.cs", Sources.Broken);
}
