using System.Diagnostics;
using LockPoint.History;

namespace LockPoint.Tool.Tests;

public sealed class InstalledToolTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("lockpoint-tool-").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public async Task ThePackageInstallsAndJudges()
    {
        string feed = Path.Combine(_folder, "feed"), tools = Path.Combine(_folder, "tools");
        await Dotnet("pack", Project(), "--artifacts-path", Path.Combine(_folder, "build"), "--output", feed, "--disable-build-servers", "-p:RunAnalyzers=false");
        await Dotnet("tool", "install", "LockPoint.Tool", "--tool-path", tools, "--source", feed);
        using (var file = File.Create(Path.Combine(_folder, "run.jsonl")))
        using (var writer = new HistoryWriter(file))
        {
            writer.Write(new(HistoryEventKind.Read, 1) { Resource = "Café" });
            writer.Write(new(HistoryEventKind.Write, 2) { Resource = "Café" });
            writer.Write(new(HistoryEventKind.Write, 1) { Resource = "Café" });
        }

        string lockpoint = Path.Combine(tools, "lockpoint");
        var typed = await Run(lockpoint, "w1(A) c1 r2(A)", "check", "-");
        var recorded = await Run(lockpoint, "", "check", "run.jsonl", "--format", "html");
        var missing = await Run(lockpoint, "", "check", "missing.jsonl");
        var replayed = await Run(lockpoint, "w1(A) w2(A)", "replay", "-", "--deadlocks", "wait-die");

        Assert.Equal((0, 1, 2), (typed.ExitCode, recorded.ExitCode, missing.ExitCode));
        Assert.Contains("yes, as T1, T2", typed.Output);
        Assert.Contains("lost update", recorded.Output);
        Assert.Contains("T2 is refused X on A", replayed.Output);
        Assert.Equal("", typed.Error + recorded.Error + replayed.Error);
    }

    private static string Project()
    {
        string path = Path.Combine("src", "LockPoint.Tool", "LockPoint.Tool.csproj");
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, path)))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the repository.");
        }

        return Path.Combine(folder.FullName, path);
    }

    private async Task Dotnet(params string[] args)
    {
        var outcome = await Run("dotnet", "", args);
        Assert.True(outcome.ExitCode == 0, outcome.Output + outcome.Error);
    }

    private async Task<Outcome> Run(string program, string input, params string[] args)
    {
        using var process = Process.Start(new ProcessStartInfo(program, args)
        {
            WorkingDirectory = _folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        return new Outcome(process.ExitCode, await output, await error);
    }
}
