namespace LockPoint.Package.Tests.Harness;

/// <summary>Packs the solution once, into a folder outside the repository where the consumers also live.</summary>
public sealed class Feed : IAsyncLifetime
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("lockpoint-package-").FullName;

    /// <summary>No cache can hold an older package under this version.</summary>
    public string Version { get; } = $"0.0.0-test{Guid.NewGuid():N}";

    public string Packages => Path.Combine(Folder, "feed");

    /// <summary>Apart from the repository's own bin and obj, which another build may be using.</summary>
    public string Artifacts => Path.Combine(Folder, "artifacts");

    public async Task InitializeAsync()
    {
        var packed = await Command.Run(
            BuildFacts.RepositoryRoot, "dotnet", "pack", "Analyzers.sln", "--artifacts-path", Artifacts, "--output", Packages, $"-p:PackageVersion={Version}", "-p:RunAnalyzers=false");
        packed.Succeeded();
    }

    public Task DisposeAsync()
    {
        Directory.Delete(Folder, recursive: true);
        return Task.CompletedTask;
    }
}

[CollectionDefinition(nameof(Feed))]
public sealed class SharesTheFeed : ICollectionFixture<Feed>;
