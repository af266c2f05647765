using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using static LockPoint.Checker.Tests.Checking;

namespace LockPoint.Checker.Tests;

public sealed class CaseTests
{
    public static TheoryData<string> Cases =>
        [.. Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "Cases")).Select(path => Path.GetFileName(path))];

    [Theory, MemberData(nameof(Cases))]
    public async Task JustTheMarkedLinesGetWarnings(string name)
    {
        var source = Read($"Cases/{name}");

        AssertMarked(source, await Check(source));
    }

    [Theory, MemberData(nameof(Cases))]
    public async Task HalfTypedCodeDoesNotCrashIt(string name)
    {
        var source = Read($"Cases/{name}");
        var tokens = (await CSharpSyntaxTree.ParseText(source).GetRootAsync()).DescendantTokens().ToList();
        var random = new Random(source.Length);
        for (var round = 0; round < 6; round++)
        {
            var cuts = Enumerable.Range(0, 4 + (round * 12)).Select(_ => tokens[random.Next(tokens.Count)].Span).Distinct();
            var damaged = cuts.OrderByDescending(cut => cut.Start)
                .Aggregate(source, (text, cut) => text.Remove(cut.Start, cut.Length));

            Assert.DoesNotContain(await Check(Compile(damaged)), diagnostic => diagnostic.Id == "AD0001");
        }
    }

    [Fact]
    public async Task AnEditorThatAsksForOneFileGetsACycleThroughAnother()
    {
        var compilation = Compile(
            "public class Shop { readonly object gate = new(); public void Sell(Till till) { lock (gate) till.Ring(); } public void Count() { lock (gate) { } } }",
            "public class Till { readonly object gate = new(); public void Close(Shop shop) { lock (gate) shop.Count(); } public void Ring() { lock (gate) { } } }");

        var found = await compilation.WithAnalyzers([new Rules.CheckerAnalyzer()])
            .GetAnalyzerSemanticDiagnosticsAsync(compilation.GetSemanticModel(compilation.SyntaxTrees[0]), null, default);

        Assert.Equal(
            "Two threads can deadlock: Shop.Sell holds 'Shop.gate' and wants 'Till.gate' in Ring on line 1 of File1.cs; "
            + "but Till.Close holds 'Till.gate' and wants 'Shop.gate' in Count on line 1",
            Assert.Single(found).GetMessage(null));
        Assert.Equal("File1.cs", Assert.Single(found[0].AdditionalLocations).SourceTree!.FilePath);
    }

    [Fact]
    public async Task ATypeThatIsMissingHidesNoUse()
    {
        const string Source = """
            public static class Names
            {
                static readonly Dictionary<Missing, string> names = new Dictionary<Missing, string>();
                public static void Set(Absent key, string name) { lock (names) names[key] = name; }
                public static bool Has(Absent key) => names.ContainsKey(key); // LP6007
            }
            """;

        AssertMarked(Source, await Check(Compile(Source)));
    }

    [Theory]
    [InlineData("if (n == {0}) gates[{0}].Wait();", 300)]
    [InlineData("lock (gates) if (n > {0}) count += Work({0});", 1500)]
    [InlineData("try {{ n = Work(n); }} catch (Exception) when (n > {0}) {{ lock (gates) count++; }} finally {{ n++; }}", 200)]
    public async Task AHugeMethodEndsAndItsNeighbourIsStillChecked(string statement, int times)
    {
        var body = string.Concat(Enumerable.Range(0, times).Select(i => string.Format(null, statement, i)));
        var source = $$"""
            public class Huge(SemaphoreSlim[] gates)
            {
                readonly SemaphoreSlim one = new(1);
                int count;
                public void Large(int n) { {{body}} }
                public void Small() => one.Wait(); // LP6001
                int Work(int n) => n;
            }
            """;

        AssertMarked(source, await Check(source));
    }
}
