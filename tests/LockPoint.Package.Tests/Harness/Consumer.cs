namespace LockPoint.Package.Tests.Harness;

/// <summary>A user's new project, which inherits none of the repository's build settings.</summary>
internal sealed class Consumer
{
    private readonly string name;

    /// <param name="feed">The packed solution.</param>
    /// <param name="name">The name of the project and its folder.</param>
    /// <param name="properties">Properties that add to the usual ones, or replace them.</param>
    /// <param name="items">Further items.</param>
    /// <param name="import">A file to import instead of installing the package.</param>
    /// <param name="package">The package to install.</param>
    public Consumer(Feed feed, string name, string properties = "", string items = "", string? import = null, string package = "LockPoint")
    {
        this.name = name;
        Folder = Directory.CreateDirectory(Path.Combine(feed.Folder, name)).FullName;
        var lockPoint = import is not null ? $"""<Import Project="{import}" />""" : $"""
            <PropertyGroup>
              <RestoreAdditionalProjectSources>{feed.Packages}</RestoreAdditionalProjectSources>
              <RestorePackagesPath>{Path.Combine(feed.Folder, "cache")}</RestorePackagesPath>
              <RestoreAdditionalProjectFallbackFolders>{BuildFacts.SharedPackages}</RestoreAdditionalProjectFallbackFolders>
            </PropertyGroup>
            <ItemGroup><PackageReference Include="{package}" Version="[{feed.Version}]" /></ItemGroup>
            """;

        // A test may turn analyzers off to build the clone faster, but never for the consumer itself.
        Write($"{name}.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk" TreatAsLocalProperty="RunAnalyzers">
              <PropertyGroup>
                <RunAnalyzers>true</RunAnalyzers>
                <TargetFramework>net10.0</TargetFramework>
                <Nullable>enable</Nullable>
                <ImplicitUsings>enable</ImplicitUsings>
                <NuGetAudit>false</NuGetAudit>
                {properties}
              </PropertyGroup>
              {lockPoint}
              <ItemGroup>{items}</ItemGroup>
            </Project>
            """);
    }

    public string Folder { get; }

    public string PathOf(string file) => Path.Combine(Folder, file);

    public Consumer Write(string file, string text)
    {
        File.WriteAllText(PathOf(file), text);
        return this;
    }

    public Task<Outcome> Dotnet(params string[] arguments) => Command.Run(Folder, "dotnet", arguments);

    public Task<Outcome> Build(params string[] options) => Dotnet(["build", "--output", "bin", .. options]);

    /// <summary>Runs what was built, on a newer runtime if its own is not installed.</summary>
    public async Task<string> Run() => (await Dotnet("exec", "--roll-forward", "Major", Path.Combine("bin", $"{name}.dll"))).Succeeded().Output.Trim();
}
