using System.CommandLine;
using System.CommandLine.Help;
using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>The <c>lockpoint</c> command: its arguments, its errors and its exit codes.</summary>
internal sealed class CommandLine(Func<Stream> standardInput, TextWriter output, TextWriter error, bool showProgress)
{
    private const int Serializable = 0;
    private const int NotSerializable = 1;
    private const int BadInput = 2;

    private static readonly Dictionary<string, Func<TransactionHistory, Verdict, string>> Formats = new(StringComparer.OrdinalIgnoreCase)
    {
        ["text"] = (_, verdict) => verdict.ToString(),
        ["json"] = JsonReport.Write,
        ["mermaid"] = GraphReport.Mermaid,
        ["dot"] = GraphReport.Dot,
        ["html"] = HtmlReport.Write,
    };

    public int Run(string[] args)
    {
        var file = new Argument<string>("file") { Description = "A recorded history or a typed schedule; - for standard input." };
        var format = new Option<string>("--format", "-f") { Description = "What to print.", HelpName = string.Join('|', Formats.Keys), DefaultValueFactory = _ => "text" };
        var budget = new Option<long?>("--view-budget") { Description = "Steps before view serializability is undecided. [default: 20000000]", HelpName = "steps" };
        var check = new Command("check", "Judge a history. Exits with 0 if it is conflict serializable, 1 if not, 2 on bad input.") { file, format, budget };
        check.SetAction(result => Check(result.GetRequiredValue(file), result.GetRequiredValue(format), result.GetValue(budget)));

        // A RootCommand would take the assembly's name, which cannot be "lockpoint" beside LockPoint.dll.
        var root = new Command("lockpoint", "Judges what transactions did.") { check, new HelpOption(), new VersionOption() };
        var parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });

        // The library's own code for a usage error is 1, which here is a verdict.
        return parsed.Errors.Count > 0
            ? Fail($"{string.Join(' ', parsed.Errors.Select(e => e.Message))} Try 'lockpoint check --help'.")
            : parsed.Invoke(new InvocationConfiguration { Output = output, Error = error, EnableDefaultExceptionHandler = false });
    }

    private int Check(string path, string format, long? budget)
    {
        if (!Formats.TryGetValue(format, out var render))
        {
            return Fail($"'{format}' is no format. Use {string.Join(", ", Formats.Keys)}.");
        }

        if (budget < 0)
        {
            return Fail("--view-budget cannot be negative.");
        }

        string name = path == "-" ? "standard input" : path;
        if (path != "-" && !File.Exists(path))
        {
            return Fail($"{name}: {(Directory.Exists(path) ? "This is a folder, not a file." : "There is no such file. To type a schedule, pipe it to 'lockpoint check -'.")}");
        }

        try
        {
            var (history, verdict, report) = Judge(path, budget, render);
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
    }

    private (TransactionHistory, Verdict, string) Judge(string path, long? budget, Func<TransactionHistory, Verdict, string> render)
    {
        // A recording may be judged while the program that makes it still has it open.
        using var source = path == "-" ? standardInput() : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var input = new CountingStream(source);
        using var progress = showProgress ? new ProgressLine(error, TimeSpan.FromMilliseconds(500)) : null;
        progress?.Show(input.Describe);
        var history = TransactionHistory.Read(input);
        progress?.Show(() => $"Judging {history.Events.Count:N0} events");
        var verdict = budget is { } steps ? history.Judge(steps) : history.Judge();
        return (history, verdict, render(history, verdict));
    }

    private int Fail(string message)
    {
        error.WriteLine($"lockpoint: {message}");
        return BadInput;
    }
}
