using System.CommandLine;
using System.Data;
using LockPoint.History;

namespace LockPoint.Tool;

internal sealed class ReplayCommand : JudgingCommand
{
    private readonly Choice<Protocol> _protocol = new("--protocol", "protocol", "The protocol of every transaction.", Enum.GetValues<Protocol>()) { Aliases = { "-p" } };
    private readonly Choice<DeadlockPolicy> _deadlocks = new("--deadlocks", "deadlock policy", "The deadlock policy. T1 is older than T2.", Enum.GetValues<DeadlockPolicy>());
    private readonly Option<bool> _thomas = new("--thomas") { Description = "Under TimestampOrdering, skip an obsolete write instead of refusing it." };
    private readonly Option<bool> _conservative = new("--conservative") { Description = "Under TimestampOrdering, wait for older transactions instead of aborting." };

    private readonly Choice<IsolationLevel> _isolation = new(
        "--isolation",
        "isolation level",
        "The isolation level, under two-phase locking.",
        [IsolationLevel.Serializable, IsolationLevel.RepeatableRead, IsolationLevel.ReadCommitted, IsolationLevel.ReadUncommitted]);

    public ReplayCommand()
        : base("replay", "Step a schedule through the real engine, and judge what ran. Exits as check does.", "A typed schedule")
    {
        foreach (var option in new Option[] { _protocol, _deadlocks, _isolation, _thomas, _conservative })
        {
            Add(option);
        }
    }

    public override string? Problem(ParseResult arguments) => SettingsOf(arguments) switch
    {
        { ThomasWriteRule: true, Protocol: not Protocol.TimestampOrdering } => "--thomas needs --protocol TimestampOrdering.",
        { ConservativeTimestamps: true, Protocol: not Protocol.TimestampOrdering } =>
            "--conservative needs --protocol TimestampOrdering. For conservative locking, use --protocol ConservativeTwoPhase.",
        { Isolation: not IsolationLevel.Serializable, Scheme: not Scheme.TwoPhase } settings => $"--isolation needs two-phase locking, which {settings.Protocol} is not.",
        _ => null,
    };

    public override Judgement Judge(ParseResult arguments, Stream input, ProgressLine? progress)
    {
        var settings = SettingsOf(arguments);
        var schedule = TypedSchedule.Read(input);
        progress?.Show(() => "Replaying");
        var transcript = Director.Replay(schedule, settings);
        var history = transcript.ToHistory();
        var verdict = history.Judge();
        return new Judgement(history, verdict, FormatOf(arguments) switch
        {
            ReportFormat.Text => ReplayReport.Text(settings, transcript, verdict),
            ReportFormat.Json => ReplayReport.Json(settings, transcript, history, verdict),
            var drawing => Report(drawing, history, verdict),
        });
    }

    private ReplaySettings SettingsOf(ParseResult arguments) =>
        new(arguments.GetValue(_protocol), arguments.GetValue(_deadlocks), arguments.GetValue(_isolation), arguments.GetValue(_thomas), arguments.GetValue(_conservative));
}
