using System.Text.RegularExpressions;

namespace LockPoint.Analyzers.Tests.Generator;

/// <summary>Pins the text that a reviewer reads. <see cref="BehaviourTests"/> compiles and runs the same output.</summary>
public partial class SnapshotTests
{
    [Theory]
    [InlineData("Plans", "Box")]
    [InlineData("Plans", "Twig")]
    [InlineData("Plans", "Planned.Transfer")]
    [InlineData("Plans", "Planned.Strict")]
    [InlineData("Plans", "Planned.Basic")]
    [InlineData("Plans", "Planned.Conservative")]
    [InlineData("Plans", "Planned.ThroughHelpers")]
    [InlineData("Plans", "Planned.Midway")]
    [InlineData("Plans", "Planned.Walks")]
    [InlineData("Plans", "Planned.Recurses")]
    [InlineData("Data", "Seat")]
    [InlineData("Data", "Clerk.Transfer")]
    [InlineData("Data", "Clerk.Reprice")]
    [InlineData("Data", "Clerk.Book")]
    [InlineData("Data", "Clerk.Glance")]
    [InlineData("Entries", "Declared.CountCoreAsync")]
    [InlineData("Shapes", "Parameters.UsesAFileType")]
    public Task Output(string file, string name) =>
        Verifier.Verify(Summary().Replace(BehaviourTests.BuildOf(file).GeneratedFor(name), "$1...)]")).UseDirectory("Snapshots").UseFileName(name);

    /// <summary>Summaries are for the analyzer, and are tested by reading them back.</summary>
    [GeneratedRegex(@"(\.Summary\().*")]
    private static partial Regex Summary();
}
