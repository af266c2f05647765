using System.CommandLine;
using LockPoint.History;

namespace LockPoint.Tool;

internal sealed record Judgement(TransactionHistory History, Verdict Verdict, string Report);

/// <summary>A command that reads one input and ends in a verdict.</summary>
internal abstract class JudgingCommand : Command
{
    private readonly Choice<ReportFormat> _format = new("--format", "format", "What to print.", Enum.GetValues<ReportFormat>(), lowerCase: true) { Aliases = { "-f" } };

    protected JudgingCommand(string name, string description, string input)
        : base(name, description)
    {
        Add(File = new Argument<string>("file") { Description = $"{input}; - for standard input." });
        Add(_format);
    }

    protected enum ReportFormat
    {
        Text,
        Json,
        Mermaid,
        Dot,
        Html,
    }

    public Argument<string> File { get; }

    /// <summary>What is wrong with arguments that are each well formed; null if nothing is.</summary>
    public abstract string? Problem(ParseResult arguments);

    public abstract Judgement Judge(ParseResult arguments, Stream input, ProgressLine? progress);

    protected ReportFormat FormatOf(ParseResult arguments) => arguments.GetValue(_format);

    protected static string Report(ReportFormat format, TransactionHistory history, Verdict verdict) => format switch
    {
        ReportFormat.Json => JsonReport.Serialize(JsonReport.Of(history, verdict)),
        ReportFormat.Mermaid => GraphReport.Mermaid(history, verdict),
        ReportFormat.Dot => GraphReport.Dot(history, verdict),
        ReportFormat.Html => HtmlReport.Write(history, verdict),
        _ => verdict.ToString(),
    };
}
