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
