using LockPoint.Analyzers.Rules;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Testing;
using Microsoft.CodeAnalysis.Testing;

namespace LockPoint.CodeFixes.Tests.Harness;

/// <summary>
/// A case is a diff: a line that starts with '-' is there only before the fix, and one with '+' only after. A case with
/// neither asserts that the fix is not offered. Each is applied one diagnostic at a time, and by Fix All in every scope.
/// </summary>
public abstract class FixerTests<TFixer>(string title)
    where TFixer : CodeFixProvider, new()
{
    /// <summary>The diff is the body of a transaction that has a parameter of each resource.</summary>
    protected Task Body(string diff, string options = "Protocol.TwoPhase", string returns = "void", string? fix = null) => Members(
        $$"""
          [Transaction({{options}})]
          public {{returns}} Run(Transaction tx, Shop shop, Shelf shelf, Item item, Counter a, Counter b, Counter[] all, Node node, bool flag)
          {
        {{Indented(diff)}}
          }
        """,
        fix);

    protected Task Members(string diff, string? fix = null) => File($"  using static LockPoint.LockMode;\n  partial class Work\n  {{\n{Indented(diff)}\n  }}", fix);

    protected Task File(string diff, string? fix = null, string newLine = "\n") => Files([diff], fix, newLine);

    protected Task Files(string[] diffs, string? fix = null, string newLine = "\n")
    {
        var test = new Test { FixedState = { MarkupHandling = MarkupMode.Allow }, CodeActionEquivalenceKey = fix ?? title };
        foreach (var (state, mark) in new[] { (test.TestState, '+'), (test.FixedState, '-') })
        {
            var sources = diffs.Select(diff => string.Concat(
                diff.Split('\n').Where(line => !line.StartsWith(mark)).Select(line => line[Math.Min(2, line.Length)..] + newLine)));
            sources.Append(Surroundings.Resources).Append(Surroundings.Usings).ToList().ForEach(state.Sources.Add);
        }

        return test.RunAsync();
    }

    private static string Indented(string diff) => string.Join('\n', diff.Split('\n').Select(line => line.Length > 2 ? line.Insert(2, "    ") : line));

    private sealed class Test : CSharpCodeFixTest<LockPointAnalyzer, TFixer, DefaultVerifier>
    {
        public Test()
        {
            ReferenceAssemblies = new ReferenceAssemblies("net10.0");
            TestState.AdditionalReferences.AddRange(Surroundings.References);
            SolutionTransforms.Add((solution, project) => solution.AddAnalyzerReference(project, new GeneratorReference()));
            TestBehaviors = TestBehaviors.SkipGeneratedSourcesCheck | TestBehaviors.SkipGeneratedCodeCheck | TestBehaviors.SkipSuppressionCheck;
        }

        protected override ParseOptions CreateParseOptions() => new CSharpParseOptions(LanguageVersion.CSharp14);

        protected override CompilationOptions CreateCompilationOptions() =>
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable);
    }
}
