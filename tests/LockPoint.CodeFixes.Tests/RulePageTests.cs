using System.Reflection;
using LockPoint.Analyzers.Generator;
using LockPoint.Analyzers.Rules;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.CodeFixes.Tests;

public sealed class RulePageTests
{
    private static readonly Dictionary<string, DiagnosticDescriptor> Descriptors = new LockPointAnalyzer().SupportedDiagnostics.ToDictionary(rule => rule.Id);

    public static TheoryData<string> Rules => [.. Descriptors.Keys];

    [Theory, MemberData(nameof(Rules))]
    public async Task TheWrongExampleGetsTheRuleAndTheRightOneNothing(string id)
    {
        var page = PageOf(id);

        Assert.Equal([id], (await Diagnose(page.CodeUnder("Wrong"))).Select(diagnostic => diagnostic.Id).Distinct());
        Assert.Empty(await Diagnose(page.CodeUnder("Right")));
    }

    [Theory, MemberData(nameof(Rules))]
    public void ThePageAndTheIndexAgreeWithTheDescriptor(string id)
    {
        var rule = Descriptors[id];
        var hasFix = typeof(LockAfterReleaseFixer).Assembly.GetTypes().Where(type => type.GetCustomAttribute<ExportCodeFixProviderAttribute>() is not null)
            .Any(type => ((CodeFixProvider)Activator.CreateInstance(type)!).FixableDiagnosticIds.Contains(id));

        Assert.StartsWith($"# {id}: {rule.Title}\n\n{rule.DefaultSeverity}. ", PageOf(id));
        Assert.Equal(hasFix, PageOf(id).Contains("## Code fix", StringComparison.Ordinal));
        Assert.Contains($"| [{id}]({id}.md) | {rule.DefaultSeverity} | {rule.Title} |", Surroundings.Page("docs/rules/README.md"));
    }

    /// <summary>Found through the help link, less the address that a release build puts before it.</summary>
    private static string PageOf(string id) => Surroundings.Page(Descriptors[id].HelpLinkUri[Descriptors[id].HelpLinkUri.LastIndexOf("docs/", StringComparison.Ordinal)..]);

    private static async Task<Diagnostic[]> Diagnose(string members)
    {
        var language = new CSharpParseOptions(LanguageVersion.CSharp14);
        string[] sources = [$"using Microsoft.AspNetCore.Authorization;\nusing Microsoft.AspNetCore.Mvc;\nusing static LockPoint.LockMode;\npublic partial class Example\n{{\n{members}}}", Surroundings.Resources, Surroundings.Usings];
        var input = CSharpCompilation.Create(
            "Example",
            sources.Select((source, i) => CSharpSyntaxTree.ParseText(source, language, $"Source{i}.cs")),
            Surroundings.References,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable));
        CSharpGeneratorDriver.Create([new LockPointGenerator().AsSourceGenerator()], parseOptions: language).RunGeneratorsAndUpdateCompilation(input, out var output, out var crashes);
        return [.. crashes, .. (await output.WithAnalyzers([new LockPointAnalyzer()]).GetAllDiagnosticsAsync()).Where(diagnostic => diagnostic.Severity != DiagnosticSeverity.Hidden)];
    }
}
