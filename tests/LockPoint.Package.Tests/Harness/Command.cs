using System.Diagnostics;

namespace LockPoint.Package.Tests.Harness;

/// <summary>A child process that cannot outlive its test.</summary>
internal sealed class Command : IDisposable
{
    /// <summary>Only turns a hang into a failure; no test depends on its size.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(10);

    private readonly Process process;

    public Command(string folder, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };

        // The test runner's MSBuild settings would leak into the builds under test.
        foreach (var name in start.Environment.Keys.Where(name => name.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase)).ToList())
        {
            start.Environment.Remove(name);
        }

        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        start.Environment["UseSharedCompilation"] = "false";
        start.Environment["DOTNET_CLI_UI_LANGUAGE"] = "en";
        process = Process.Start(start)!;
        Errors = process.StandardError.ReadToEndAsync();
    }

    public Stream Input => process.StandardInput.BaseStream;

    public StreamReader Output => process.StandardOutput;

    /// <summary>Completes when the process ends.</summary>
    public Task<string> Errors { get; }

    public static async Task<Outcome> Run(string folder, string program, params string[] arguments)
    {
        using var command = new Command(folder, program, arguments);
        var output = await command.Output.ReadToEndAsync().WaitAsync(Limit);
        await command.process.WaitForExitAsync().WaitAsync(Limit);
        return new Outcome(command.process.ExitCode, output + await command.Errors);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }
}
