using System.IO.Compression;

namespace LockPoint.Package.Tests;

[Collection(nameof(Feed))]
public sealed class InstallationTests(Feed feed)
{
    [Fact]
    public void ThePackageCarriesBothRuntimesAndTheCompilerExtensions()
    {
        using var package = ZipFile.OpenRead(Path.Combine(feed.Packages, $"LockPoint.{feed.Version}.nupkg"));

        Assert.Equal(
            ["analyzers/dotnet/cs/LockPoint.Analyzers.dll", "analyzers/dotnet/cs/LockPoint.CodeFixes.dll", "lib/net10.0/LockPoint.dll", "lib/net8.0/LockPoint.dll"],
            package.Entries.Select(entry => entry.FullName).Where(name => name.EndsWith(".dll", StringComparison.Ordinal)).Order(StringComparer.Ordinal));
    }

    [Fact]
    public Task ANewProjectWorks() => RunsTheBankAndRefusesABrokenOne(new Consumer(feed, "Current", Sources.Executable));

    [Fact]
    public Task ANet8ProjectWorks() => RunsTheBankAndRefusesABrokenOne(
        new Consumer(feed, "Net8", $"{Sources.Executable}<TargetFramework>net8.0</TargetFramework><LangVersion>13</LangVersion><UseAppHost>false</UseAppHost>"));

    [Fact]
    public Task AProjectThatImportsACloneWorks() => RunsTheBankAndRefusesABrokenOne(
        new Consumer(feed, "FromSource", Sources.Executable, import: Path.Combine(BuildFacts.RepositoryRoot, "src", "LockPoint.FromSource.props")),
        "--configuration", "Release", "--artifacts-path", feed.Artifacts, "-p:RunAnalyzers=false");

    [Fact]
    public async Task AnOlderCompilerWorks()
    {
        var project = new Consumer(
            feed,
            "Older",
            $"{Sources.Executable}<LangVersion>13</LangVersion><RoslynCompilerType>Custom</RoslynCompilerType>",
            $"""<PackageReference Include="Microsoft.Net.Compilers.Toolset" Version="{BuildFacts.OlderCompiler}" />""");

        // This compiler warns of an async method with no await, unless that is suppressed.
        project.Write("Cashier.cs", "partial class Cashier { [LockPoint.Transaction] async Task Pay(LockPoint.Transaction tx, Account to) => to.Balance++; }");
        await RunsTheBankAndRefusesABrokenOne(project);

        // The SDK falls back to its own compiler without a word, so ask which one ran.
        Assert.Contains($"Compiler version: '{BuildFacts.OlderCompiler}", (await project.Write("Auditor.cs", "#error version").Build("--no-restore")).Output);
    }

    [Fact]
    public async Task AHelpersSummaryTravelsInItsAssembly()
    {
        new Consumer(feed, "Library").Write("Bank.cs", Sources.Bank).Write("Visits.cs", """
            using LockPoint;

            public static class Visits
            {
                public static void Enter(Transaction tx, Bank bank) => tx.Lock(bank, LockMode.Shared);

                public static void Leave(Transaction tx, Bank bank) => tx.Unlock(bank);
            }
            """);
        var caller = new Consumer(feed, "Caller", items: """<ProjectReference Include="../Library/Library.csproj" />""").Write("Inspector.cs", """
            using LockPoint;

            public partial class Inspector
            {
                [Transaction(Protocol.TwoPhase)]
                public void OneAfterTheOther(Transaction tx, Bank first, Bank second)
                {
                    Visits.Enter(tx, first);
                    Visits.Leave(tx, first);
                    Visits.Enter(tx, second);
                }

                [Transaction(Protocol.TwoPhase)]
                public void BothAtOnce(Transaction tx, Bank first, Bank second)
                {
                    Visits.Enter(tx, first);
                    Visits.Enter(tx, second);
                    Visits.Leave(tx, first);
                }
            }
            """);

        (await caller.Build()).FailedWith("Inspector.cs(10): error LP1001");
    }

    private static async Task RunsTheBankAndRefusesABrokenOne(Consumer project, params string[] options)
    {
        (await project.Write("Bank.cs", Sources.Bank).Write("Program.cs", Sources.Program).Build(options)).SucceededWithoutWarnings();
        Assert.Equal(Sources.ProgramOutput, await project.Run());

        (await project.Write("Auditor.cs", Sources.Broken).Build([.. options, "--no-restore"])).FailedWith("Auditor.cs(10): error LP1001");
    }
}
