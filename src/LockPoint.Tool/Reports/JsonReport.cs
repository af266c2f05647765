using System.Text.Json;
using System.Text.Json.Serialization;
using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>The whole verdict as one JSON object. Nothing is cut short, and events are numbered from 1.</summary>
internal static class JsonReport
{
    private static readonly JsonSerializerOptions Options = new()
    {
        WriteIndented = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    public static string Serialize(object report) => JsonSerializer.Serialize(report, Options);

    public static object Of(TransactionHistory history, Verdict verdict)
    {
        object Operation(int index) => new { @event = index + 1, operation = history.Events[index].ToString(), version = history.Events[index].Version };

        return new
        {
            conflictSerializable = verdict.IsConflictSerializable,
            viewSerializable = verdict.IsViewSerializable,
            recoverable = verdict.IsRecoverable,
            cascadeless = verdict.IsCascadeless,
            strict = verdict.IsStrict,
            serialOrder = verdict.ViewSerialOrder?.Select(Name),
            cycle = verdict.Cycle.Select(edge => new { from = Name(edge.From), to = Name(edge.To), earlier = Operation(edge.Earlier), later = Operation(edge.Later) }),
            cycleIsShortest = verdict.IsConflictSerializable ? (bool?)null : verdict.IsCycleShortest,
            mustRollBack = verdict.MustRollBack.Select(Name),
            anomalies = verdict.Anomalies.Select(anomaly => new { kind = anomaly.Kind, operations = anomaly.Events.Select(Operation) }),
            lockViolations = verdict.LockViolations.Select(violation => new { @event = violation.Event + 1, message = violation.Message }),
            deadlocks = verdict.Deadlocks.Select(deadlock => new
            {
                transactions = deadlock.Waits.Select(wait => Name(history.Events[wait].Transaction)),
                waits = deadlock.Waits.Select(Operation),
            }),
            transactions = verdict.Transactions.Select(transaction => new
            {
                name = Name(transaction.Id),
                method = transaction.Method,
                protocol = transaction.Protocol,
                isolation = transaction.Isolation,
                outcome = transaction.Committed switch { true => "committed", false => "aborted", null => "unfinished" },
                obeyed = transaction.Obeyed is { } obeyed ? Enum.GetValues<ObeyedProtocols>().Where(one => (obeyed & one) != 0).Select(one => one.ToString()) : null,
                lockPoint = transaction.LockPoint + 1,
            }),
            warnings = history.Warnings,
        };
    }

    public static string Name(long transaction) => $"T{transaction}";
}
