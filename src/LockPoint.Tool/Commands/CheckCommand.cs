using System.CommandLine;
using LockPoint.History;

namespace LockPoint.Tool;

internal sealed class CheckCommand : JudgingCommand
{
    private readonly Option<long?> _budget = new("--view-budget") { Description = "Steps before view serializability is undecided. [default: 20000000]", HelpName = "steps" };

    public CheckCommand()
        : base("check", "Judge a history. Exits with 0 if it is conflict serializable, 1 if not, 2 on bad input.", "A recorded history or a typed schedule") =>
        Add(_budget);

    public override string? Problem(ParseResult arguments) => arguments.GetValue(_budget) < 0 ? "--view-budget cannot be negative." : null;

    public override Judgement Judge(ParseResult arguments, Stream input, ProgressLine? progress)
    {
        var history = TransactionHistory.Read(input);
        progress?.Show(() => $"Judging {history.Events.Count:N0} events");
        var verdict = arguments.GetValue(_budget) is { } steps ? history.Judge(steps) : history.Judge();
        return new Judgement(history, verdict, Report(FormatOf(arguments), history, verdict));
    }
}
