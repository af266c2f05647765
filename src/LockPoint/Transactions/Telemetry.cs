using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>The instruments and traces. With no listener, each call only tests a field. None is made under a latch.</summary>
internal static class Telemetry
{
    private const string SourceName = "LockPoint";
    private const string MethodTag = "lockpoint.method";
    private const string CauseTag = "lockpoint.cause";
    private const string OutcomeTag = "lockpoint.outcome";

    private static readonly ActivitySource Source = new(SourceName);
    private static readonly Meter Meter = new(SourceName);
    private static readonly Counter<long> CommitCount = Meter.CreateCounter<long>("lockpoint.commits", "{transaction}", "Transactions that committed.");
    private static readonly Counter<long> AbortCount = Meter.CreateCounter<long>("lockpoint.aborts", "{attempt}", "Attempts that rolled back.");
    private static readonly Counter<long> RetryCount = Meter.CreateCounter<long>("lockpoint.retries", "{attempt}", "Aborted attempts that are to run again.");
    private static readonly Counter<long> WaitCount = Meter.CreateCounter<long>("lockpoint.waits", "{wait}", "Waits in a queue that have ended.");
    private static readonly Histogram<double> WaitDuration = Meter.CreateHistogram<double>(
#if NET9_0_OR_GREATER
        // The usual buckets are for milliseconds, and would put every wait under five seconds into one.
        advice: new() { HistogramBucketBoundaries = [0.00001, 0.00005, 0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10, 30] },
#endif
        name: "lockpoint.wait.duration", unit: "s", description: "How long each wait lasted.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Opened(TransactionContext context)
    {
        if (Source.HasListeners())
        {
            Report(context, static context => context.Activity = Source.StartActivity(context.Name)?.SetTag("lockpoint.protocol", context.Protocol.ToString()));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Committed(TransactionContext context)
    {
        if (CommitCount.Enabled)
        {
            Report(context, static context => CommitCount.Add(1, Method(context)));
        }
    }

    public static void Aborted(TransactionContext context, AbortReason? reason, Exception error) =>
        Report((context, reason, cause: CauseOf(reason, error)), static abort =>
        {
            AbortCount.Add(1, Method(abort.context), new(CauseTag, abort.cause));
            abort.context.Activity?.AddEvent(
                new("abort", tags: new() { [CauseTag] = abort.cause, ["lockpoint.detail"] = abort.reason?.Detail }));
        });

    public static void Retries(TransactionContext context) => Report(context, static context => RetryCount.Add(1, Method(context)));

    /// <summary>This exception goes to the caller.</summary>
    public static void Failed(TransactionContext context, Exception error) => context.Activity?.SetTag("error.type", error.GetType().FullName);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Closed(TransactionContext context)
    {
        if (context.Activity is not null)
        {
            Report(context, static context => context.Activity!
                .SetTag("lockpoint.attempts", context.Attempt)
                .SetStatus(context.State == TransactionState.Committed ? ActivityStatusCode.Unset : ActivityStatusCode.Error)
                .Dispose());
            context.Activity = null;
        }
    }

    /// <summary>The time, if anyone will want to know how long the wait lasted.</summary>
    public static long? WaitBegins(TransactionContext context) =>
        WaitCount.Enabled || WaitDuration.Enabled || context.Activity is not null ? context.Manager.Options.TimeProvider.GetTimestamp() : null;

    public static void WaitEnded(TransactionContext context, Waiter waiter, long? started)
    {
        if (started is not null)
        {
            Report((context, waiter, started.Value), static wait =>
            {
                var (context, waiter, started) = wait;
                var seconds = context.Manager.Options.TimeProvider.GetElapsedTime(started).TotalSeconds;
                var outcome = new KeyValuePair<string, object?>(OutcomeTag, OutcomeOf(context, waiter));
                WaitCount.Add(1, Method(context), outcome);
                WaitDuration.Record(seconds, Method(context), outcome);
                context.Activity?.AddEvent(new("wait", tags: new([outcome]) { ["lockpoint.resource"] = waiter.Node?.Name, ["lockpoint.seconds"] = seconds }));
            });
        }
    }

    public static string CauseOf(AbortReason? reason, Exception error) => reason?.Cause switch
    {
        AbortCause.Deadlock => "deadlock",
        AbortCause.Cascade => "cascade",
        AbortCause.Wounded => "wounded",
        AbortCause.LongWait => "long-wait",
        AbortCause.WouldWait => "would-wait",
        AbortCause.Conflict => "conflict",
        AbortCause.ReleasedTooEarly => "released-too-early",
        AbortCause.OtherManager => "other-manager",
        AbortCause.Condition => "condition",
        AbortCause.ReadsForgotten => "reads-forgotten",
        AbortCause.Abandoned => "not-awaited",
        _ => error is LockTimeoutException ? "timeout" : error is OperationCanceledException ? "cancelled" : "exception",
    };

    public static string OutcomeOf(TransactionContext context, Waiter waiter) =>
        waiter.IsGranted ? "granted"
        : context.AbortReason is not null ? "aborted"
        : context.Cancellation.IsCancellationRequested ? "cancelled" : "timeout";

    private static KeyValuePair<string, object?> Method(TransactionContext context) => new(MethodTag, context.Name);

    private static void Report<TState>(TState state, Action<TState> report)
    {
        try
        {
            report(state);
        }
        catch (Exception)
        {
            // A listener's failure must not tell a caller that a committed transaction failed.
        }
    }
}
