using LockPoint.Analyzers.Tests.Harness;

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
    public void EachLineGetsExactlyItsMarkedDiagnostics(string name)
    {
        var source = Build.Case("Rules", name);
        Expectations.Verify(Build.Of(source, Build.Model), source);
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
