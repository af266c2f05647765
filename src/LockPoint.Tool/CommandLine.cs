using System.CommandLine;
using System.CommandLine.Help;
using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>The <c>lockpoint</c> command: its input, its errors and its exit codes.</summary>
internal sealed class CommandLine(Func<Stream> standardInput, TextWriter output, TextWriter error, bool showProgress)
{
    private const int Serializable = 0;
    private const int NotSerializable = 1;
    private const int BadInput = 2;
    private const int EngineFault = 3;

    public int Run(string[] args)
    {
        // A RootCommand would take the assembly's name, which cannot be "lockpoint" beside LockPoint.dll.
        var root = new Command("lockpoint", "Judges what transactions did, and shows what a protocol would do.") { new HelpOption(), new VersionOption() };
        foreach (var command in new JudgingCommand[] { new CheckCommand(), new ReplayCommand() })
        {
            command.SetAction(result => Execute(command, result));
            root.Add(command);
        }

        var parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        string help = parsed.CommandResult.Command is JudgingCommand chosen ? $"lockpoint {chosen.Name} --help" : "lockpoint --help";

        // The library's own code for a usage error is 1, which here is a verdict.
        return parsed.Errors.Count > 0
            ? Fail($"{string.Join(' ', parsed.Errors.Select(e => e.Message))} Try '{help}'.")
            : parsed.Invoke(new InvocationConfiguration { Output = output, Error = error, EnableDefaultExceptionHandler = false });
    }

    private int Execute(JudgingCommand command, ParseResult arguments)
    {
        if (command.Problem(arguments) is { } misuse)
        {
            return Fail(misuse);
        }

        string path = arguments.GetRequiredValue(command.File);
        string name = path == "-" ? "standard input" : path;
        if (path != "-" && !File.Exists(path))
        {
            return Fail($"{name}: {(Directory.Exists(path) ? "This is a folder, not a file." : $"There is no such file. To type a schedule, pipe it to 'lockpoint {command.Name} -'.")}");
        }

        try
        {
            var (history, verdict, report) = Judge(command, arguments, path);
            foreach (string warning in history.Warnings)
            {
                error.WriteLine($"lockpoint: warning: {warning}");
            }

            name = "standard output";
            output.WriteLine(report);
            output.Flush();
            return verdict.IsConflictSerializable ? Serializable : NotSerializable;
        }
        catch (Exception problem) when (problem is HistoryFormatException or IOException or UnauthorizedAccessException)
        {
            return Fail($"{name}: {problem.Message}");
        }
        catch (EngineFaultException fault)
        {
            return Fail($"The engine failed, which is a bug in LockPoint: {fault.Message}", EngineFault);
        }
    }

    private Judgement Judge(JudgingCommand command, ParseResult arguments, string path)
    {
        // A recording may be judged while the program that makes it still has it open.
        using var source = path == "-" ? standardInput() : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var input = new CountingStream(source);
        using var progress = showProgress ? new ProgressLine(error, TimeSpan.FromMilliseconds(500)) : null;
        progress?.Show(input.Describe);
        return command.Judge(arguments, input, progress);
    }

    private int Fail(string message, int exitCode = BadInput)
    {
        error.WriteLine($"lockpoint: {message}");
        return exitCode;
    }
}
