using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;

namespace LockPoint.Analyzers.Tests.Rules;

public class CaseTests
{
    [Theory]
    [InlineData("Protocols")]
    [InlineData("Hierarchies")]
    [InlineData("Trees")]
    [InlineData("Conditions")]
    [InlineData("Aliases")]
    [InlineData("Loops")]
    [InlineData("Exceptions")]
    [InlineData("Helpers")]
    [InlineData("Contracts")]
    [InlineData("Outside")]
    [InlineData("Escapes")]
    [InlineData("Waits")]
    [InlineData("Orders")]
    [InlineData("Dictionaries")]
    [InlineData("Collections")]
    [InlineData("Signals")]
    [InlineData("Keys")]
    [InlineData("Levels")]
    [InlineData("Schemes")]
    [InlineData("Unguarded")]
    [InlineData("SetUp")]
    [InlineData("Effects")]
    [InlineData("Implicit")]
    [InlineData("Stored")]
    [InlineData("Names")]
    public void EachLineGetsExactlyItsMarkedDiagnostics(string name)
    {
        var source = Build.Case("Rules", name);
        Expectations.Verify(Build.Of(source, Build.Model), source);
    }

    /// <summary>The analyzer is built for an older compiler than these tests, and knows the kinds of that one.</summary>
    [Fact]
    public void EveryKindOfOperationHasAStatedTreatment()
    {
        var of = typeof(Analyzers.Rules.LockPointAnalyzer).Assembly.GetType("LockPoint.Analyzers.Flow.Lowering.Treatments")!.GetMethod("Of")!;
        var kinds = Enum.GetNames<OperationKind>().Where(name => !typeof(OperationKind).GetField(name)!.IsDefined(typeof(ObsoleteAttribute), inherit: false));
        Assert.DoesNotContain(kinds.Select(Enum.Parse<OperationKind>), kind => kind <= OperationKind.Spread && of.Invoke(null, [kind]) is null);
    }

    [Fact]
    public void AConditionalCallCountsWhereTheCompilerKeepsIt()
    {
        const string Source = """
            #define KEPT
            #define DROPPED
            #undef DROPPED
            public class Probe
            {
                [System.Diagnostics.Conditional("KEPT")] public virtual void Kept(int n) { }
                [System.Diagnostics.Conditional("DROPPED")] public void Dropped(int n) { }
            }

            public partial class Derived : Probe
            {
                public override void Kept(int n) { }
                [Transaction(InferLocks = false)] public void Drops(Transaction tx, Cell a) => Dropped(a.N);
                [Transaction(InferLocks = false)] public void Keeps(Transaction tx, Cell a) => Kept(a.N); // LP4001
            }
            """;
        Expectations.Verify(Build.Of(Source, Build.Model), Source);
    }

    [Fact]
    public void WhatAspNetCorePublishesIsChecked()
    {
        var source = Build.Case("Rules", "Published");
        Expectations.Verify(Build.Of(Build.Input([source, Build.Model], references: Build.Web)), source);
    }

    [Fact]
    public void MalformedDeclarationsGetTheirDiagnosticAndNoErrorInGeneratedCode()
    {
        var source = Build.Case("Rules", "Declarations");
        Expectations.Verify(Build.Of(source, Build.Model), source);
    }
}
