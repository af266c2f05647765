namespace LockPoint.Package.Tests;

[Collection(nameof(Feed))]
public sealed class CheckerTests(Feed feed)
{
    public const string Leaking = """
        public class Saver
        {
            private readonly System.Threading.SemaphoreSlim gate = new System.Threading.SemaphoreSlim(1, 1);

            public async System.Threading.Tasks.Task Save(System.Threading.Tasks.Task work)
            {
                await gate.WaitAsync();
                await work;
                gate.Release();
            }
        }
        """;

    public static readonly string Mended = Leaking.Replace("await work;\n        gate.Release();", """
        try
                {
                    await work;
                }
                finally
                {
                    gate.Release();
                }
        """, StringComparison.Ordinal);

    private static readonly string[] Warning = ["Saver.cs(7): warning LP6001"];

    [Fact]
    public async Task AnOldProjectGetsTheWarningAndItsFixButNoRuntime()
    {
        const string Old =
            "<TargetFramework>netstandard2.0</TargetFramework><Nullable /><ImplicitUsings /><CopyLocalLockFileAssemblies>true</CopyLocalLockFileAssemblies>";
        var project = new Consumer(feed, "Old", Old, package: "LockPoint.Checker").Write("Saver.cs", Leaking);

        Assert.Equal(Warning, (await project.Build()).Succeeded().Diagnostics);
        Assert.Empty(Directory.GetFiles(project.PathOf("bin"), "LockPoint*"));

        // A warning that has no fix comes first, and must not stop the others.
        project.Write("A.cs",
            Leaking.Replace("Saver", "A").Replace("await gate.WaitAsync();", "if (!await gate.WaitAsync(1)) return;"));
        (await project.Dotnet("format", "analyzers", "--diagnostics", "LP6001", "--no-restore")).Succeeded();
        Assert.Equal(Mended, File.ReadAllText(project.PathOf("Saver.cs")));
    }

    [Fact]
    public async Task LockPointAloneAddsNoWarning() =>
        (await new Consumer(feed, "Alone").Write("Saver.cs", Leaking).Build()).SucceededWithoutWarnings();

    [Fact]
    public async Task BothPackagesDoubleNothing()
    {
        var checker = $"""<PackageReference Include="LockPoint.Checker" Version="[{feed.Version}]" />""";
        var project = new Consumer(feed, "Both", "<ErrorLog>build.sarif,version=2.1</ErrorLog>", checker).Write(
            "Bank.cs", Sources.Bank).Write("Saver.cs", Leaking);

        Assert.Equal(Warning, (await project.Build()).Succeeded().Diagnostics);
        Assert.Single(File.ReadAllLines(project.PathOf("build.sarif")),
            line => line.Contains("\"ruleId\": \"LP", StringComparison.Ordinal));
    }
}
