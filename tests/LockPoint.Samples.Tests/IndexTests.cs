namespace LockPoint.Samples.Tests;

public sealed class IndexTests
{
    private static readonly Sample Index = new("Index", "OrderedIndex");

    [Fact]
    public async Task ItPassesItsOwnCheck() => AssertRight(await Command.Run(Index.Folder, "dotnet", Index.Program));

    [NativeFact]
    public async Task ItPublishesWithNativeAotAndRuns()
    {
        var scratch = Directory.CreateTempSubdirectory("lockpoint-native-").FullName;
        try
        {
            var published = await Command.Run(
                Index.Folder, "dotnet", "publish", "--artifacts-path", scratch, "--output", Path.Combine(scratch, "native"),
                "-p:TrimmerSingleWarn=false", "-p:RunAnalyzers=false", "-p:EmitCompilerGeneratedFiles=false");

            published.SucceededWithoutWarnings();
            Assert.Empty(Directory.GetFiles(Path.Combine(scratch, "native"), "OrderedIndex.dll"));
            AssertRight(await Command.Run(scratch, Path.Combine(scratch, "native", "OrderedIndex")));
        }
        finally
        {
            Directory.Delete(scratch, recursive: true);
        }
    }

    private static void AssertRight(Outcome run)
    {
        Assert.Contains(", 0 answered wrongly", run.Succeeded().Output);
        Assert.Contains("in balance", run.Output);
    }
}
