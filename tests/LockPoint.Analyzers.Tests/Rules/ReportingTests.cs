using LockPoint.Analyzers.Generator;
using LockPoint.Analyzers.Rules;
using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Testing;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Testing;

namespace LockPoint.Analyzers.Tests.Rules;

/// <summary>Where diagnostics stand, what they point to and what they say.</summary>
public class ReportingTests
{
    [Fact]
    public Task ALateLockPointsToTheRelease() => Verify(
        "tx.Lock(a, Shared); {|#1:tx.Unlock(a)|}; {|#0:tx.Lock(box.Shelf.Shop, Update)|};",
        Error("LP1001").WithLocation(1).WithMessage("'box.Shelf.Shop' needs Update after 'a' was released or downgraded; take every lock before the first release"));

    [Fact]
    public Task AnErrorInAHelperStandsOnTheCallAndUsesTheCallersNames() => Verify(
        "void Drop(Cell inner) => {|#2:tx.Unlock(inner)|}; tx.Lock(a, Shared); {|#1:Drop(a)|}; {|#0:Drop(a)|};",
        Error("LP1005").WithLocation(1).WithLocation(2).WithMessage("'a' is released on a path where it is not locked; lock it first, or drop this call"));

    [Fact]
    public Task AWeakParentIsNamedWithBothModes() => Verify(
        "{|#1:tx.Lock(box.Shelf.Shop, Shared)|}; {|#0:tx.Lock(box.Shelf, Exclusive)|};",
        Error("LP3002").WithLocation(1).WithMessage("'box.Shelf' needs its parent 'box.Shelf.Shop' in IntentionExclusive, but that is held in Shared; strengthen the parent first"));

    [Fact]
    public Task AHeldChildIsNamed() => Verify(
        "{|#1:box.N|}++; {|#0:tx.Unlock(box.Shelf)|};",
        Error("LP3003").WithLocation(1).WithMessage("'box.Shelf' is released or downgraded while its child 'box' is held in Exclusive; release the child first"));

    [Fact]
    public void ACycleNamesTheOtherMethods()
    {
        var first = Build.Of(Build.Case("Rules", "Orders"), Build.Model).Analyze().Where(diagnostic => diagnostic.Id == "LP5001").MinBy(diagnostic => diagnostic.Location.SourceSpan.Start)!;

        Assert.StartsWith("'y' is locked while 'x' is held, which forms a cycle with 'Orders.YThenZ' and 'Orders.ZThenX';", first.GetMessage(System.Globalization.CultureInfo.InvariantCulture), StringComparison.Ordinal);
        Assert.Equal(2, first.AdditionalLocations.Count);
    }

    [Theory]
    [InlineData("Helpers")]
    [InlineData("Protocols")]
    [InlineData("Contracts")]
    [InlineData("Escapes")]
    [InlineData("Declarations")]
    public async Task AnEditorThatAnalyzesOneFileSeesEverythingInIt(string name)
    {
        var build = Build.Of(Build.Case("Rules", name), Build.Model);
        var live = await build.Compilation.WithAnalyzers([new LockPointAnalyzer()])
            .GetAnalyzerSemanticDiagnosticsAsync(build.Compilation.GetSemanticModel(build.Compilation.SyntaxTrees.First()), null, CancellationToken.None);

        Assert.NotEmpty(live);
        Assert.Equal(build.Analyze().Select(diagnostic => diagnostic.ToString()).Order(), live.Select(diagnostic => diagnostic.ToString()).Order());
    }

    [Fact]
    public void AProjectWithoutLockPointIsLeftAlone()
    {
        var input = Build.Input([]).RemoveAllSyntaxTrees().RemoveReferences(Build.References[^1])
            .AddSyntaxTrees(Build.Parse("class TransactionAttribute : System.Attribute; class Plain { [Transaction] void Run() { } }", "Plain.cs"));
        var build = Build.Of(input);

        Assert.Empty(build.Generated);
        Assert.Empty(build.Analyze());
    }

    private static DiagnosticResult Error(string id) => new DiagnosticResult(id, DiagnosticSeverity.Error).WithLocation(0);

    private static Task Verify(string body, params DiagnosticResult[] expected)
    {
        var test = new WithGenerator { ReferenceAssemblies = new ReferenceAssemblies("net10.0"), TestBehaviors = TestBehaviors.SkipGeneratedSourcesCheck };
        test.TestState.Sources.Add($"partial class Teller {{ [Transaction(Protocol.TwoPhase)] void Run(Transaction tx, Cell a, Box box) {{ {body} }} }}");
        test.TestState.Sources.Add(Build.Model);
        test.TestState.Sources.Add(Build.Usings);
        test.TestState.AdditionalReferences.AddRange(Build.References);
        test.ExpectedDiagnostics.AddRange(expected);
        return test.RunAsync();
    }

    private sealed class WithGenerator : CSharpAnalyzerTest<LockPointAnalyzer, DefaultVerifier>
    {
        protected override IEnumerable<Type> GetSourceGenerators() => [typeof(LockPointGenerator)];

        protected override ParseOptions CreateParseOptions() => Build.Language;
    }
}
