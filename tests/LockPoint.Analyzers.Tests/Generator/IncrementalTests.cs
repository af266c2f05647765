using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;

namespace LockPoint.Analyzers.Tests.Generator;

public class IncrementalTests
{
    private const string Teller = """
        public partial class Teller
        {
            [Transaction] public void First(Transaction tx, Cell a) { if (a.N > 0) a.N--; }
            [Transaction] public void Second(Transaction tx, Cell a) { if (a.N > 1) a.N -= 2; }
            [Transaction] public int Third(Transaction tx, Cell a, Cell b) => Helpers.Peek(a, b);
        }
        """;

    private const string Helpers = "static class Helpers { public static int Peek(Cell x, Cell y) => x.N; }";
    private const string Unrelated = "public class Unrelated { public int Twice(int n) => n + n; }";

    [Theory]
    [InlineData("n + n", "2 * n")]
    [InlineData("public int Twice", "public int Other; public int Twice")]
    public void AnUnrelatedEditRegeneratesNothing(string before, string after) => Assert.Empty(Regenerated(before, after));

    [Fact]
    public void AnEditToOneMethodRegeneratesOnlyItsFile() => Assert.Equal(["Teller.Second"], Regenerated("a.N -= 2", "a.N -= 3"));

    [Fact]
    public void AnEditToAHelperRegeneratesItsCallers() => Assert.Equal(["Teller.Third"], Regenerated("=> x.N", "=> y.N"));

    [Fact]
    public void ANewLineMovesTheMethodsBelowIt() => Assert.Equal(["Teller.Second"], Regenerated("a.N--; }", "a.N--; }\n"));

    [Fact]
    public void AChangedDeclarationReachesThePlansThatDependOnIt() =>
        Assert.Equal(["Cell", "Teller.First", "Teller.Second", "Teller.Third"], Regenerated("IsHot { get; init; }\n    [Guarded] public partial int N", "IsHot { get; init; }\n    public int N"));

    [Fact]
    public void AChangedSymbolReachesTheCodeThatItSelects()
    {
        const string Source = "partial class Teller { [Transaction] int Read(Transaction tx, Cell a, Cell b) =>\n#if FEE\n b.N +\n#endif\n a.N; }";
        var first = Build.Input([Source, Build.Model]);
        var options = Build.Language.WithPreprocessorSymbols("FEE");
        var second = first.RemoveAllSyntaxTrees().AddSyntaxTrees(first.SyntaxTrees.Select(tree => Microsoft.CodeAnalysis.CSharp.CSharpSyntaxTree.ParseText(tree.GetText(), options, tree.FilePath)));

        var result = Build.Driver().RunGenerators(first).WithUpdatedParseOptions(options).RunGenerators(second).GetRunResult();

        Assert.Contains(result.GeneratedTrees, tree => tree.ToString().Contains(".Lock(b, ", StringComparison.Ordinal));
    }

    /// <summary>The files that the second run wrote anew. What it kept must be what a first run would give.</summary>
    private static List<string> Regenerated(string before, string after)
    {
        var first = Build.Input([Teller, Helpers, Unrelated, Build.Model]);
        var tree = first.SyntaxTrees.Single(tree => tree.ToString().Contains(before, StringComparison.Ordinal));
        var second = first.ReplaceSyntaxTree(tree, Build.Parse(tree.ToString().Replace(before, after, StringComparison.Ordinal), tree.FilePath));
        var result = Build.Driver().RunGenerators(first).RunGenerators(second).GetRunResult().Results[0];

        Assert.Equal(Build.Of(second).Generated.Select(file => file.SourceText.ToString()), result.GeneratedSources.Select(file => file.SourceText.ToString()));
        var written = result.TrackedOutputSteps.SelectMany(steps => steps.Value)
            .Where(step => step.Outputs.Any(output => output.Reason is not (IncrementalStepRunReason.Cached or IncrementalStepRunReason.Unchanged)))
            .Select(step => step.Inputs[0].Source.Outputs[step.Inputs[0].OutputIndex].Value);
        return [.. written.Select(file => (string)file.GetType().GetProperty("Name")!.GetValue(file)!).Select(name => name[..^".12345678.g.cs".Length]).Order(StringComparer.Ordinal)];
    }
}
