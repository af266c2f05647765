using System.Diagnostics;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace LockPoint.Tests;

public sealed class TelemetryTests : Stage
{
    [Fact]
    public void OpenTelemetrySeesADeadlockAndItsRetry()
    {
        var (metrics, spans) = (new List<Metric>(), new List<Activity>());
        using var meters = Sdk.CreateMeterProviderBuilder().AddMeter("LockPoint").AddInMemoryExporter(metrics).Build();
        using var tracer = Sdk.CreateTracerProviderBuilder().AddSource("LockPoint").AddInMemoryExporter(spans).Build();

        var (older, younger) = (Begin().Lock(A, Exclusive), Begin().Lock(B, Exclusive));
        older.Awaits(B, Shared);
        Clock.Advance(7, timers: 1);
        younger.IsAbortedBy(A, Shared);
        older.Commit();
        younger.Commit();
        Assert.Throws<PlannedFailureException>(() => Teller.TransferReleasingEarly(Alice, Bob, 1, fail: true));
        meters.ForceFlush();

        long Count(string name, string? tag = null) => Points(metrics, name, tag).Sum(point => point.GetSumLong());
        Assert.Equal((2, 1), (Count("lockpoint.commits", "LockManager.Run"), Count("lockpoint.retries")));
        Assert.Equal((1, 1), (Count("lockpoint.aborts", "deadlock"), Count("lockpoint.aborts", "exception")));
        Assert.Equal(1, Count("lockpoint.waits", "aborted"));
        Assert.Equal(7, Points(metrics, "lockpoint.wait.duration", "granted").Sum(point => point.GetHistogramSum()));

        var retried = Assert.Single(spans, span => span.GetTagItem("lockpoint.attempts") is 2);
        Assert.Equal(["wait", "abort"], retried.Events.Take(2).Select(e => e.Name));
        Assert.Equal(("Teller.TransferReleasingEarly", ActivityStatusCode.Error), (spans[^1].DisplayName, spans[^1].Status));
        Assert.Equal((null, typeof(PlannedFailureException).FullName), (retried.GetTagItem("error.type"), spans[^1].GetTagItem("error.type")));
        Assert.Null(Activity.Current);

        var bounds = new List<double>();
        foreach (var bucket in Points(metrics, "lockpoint.wait.duration", "granted").First().GetHistogramBuckets()) bounds.Add(bucket.ExplicitBound);
        Assert.Superset(new HashSet<double> { 0.0001, 0.01, 1 }, bounds.ToHashSet());
    }

    [Fact]
    public void AListenerThatThrowsFailsNoTransaction()
    {
        var calls = 0;
        using var listener = new System.Diagnostics.Metrics.MeterListener();
        listener.InstrumentPublished = (instrument, self) =>
        {
            if (instrument.Meter.Name == "LockPoint") self.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<long>((_, _, _, _) => { calls++; throw new PlannedFailureException(); });
        listener.Start();
        Assert.True(Teller.Transfer(Alice, Bob, 1));
        Assert.Equal(1, calls);
    }

    [Fact]
    public void WithNobodyWatchingATransferAllocatesNothing()
    {
        var teller = new Teller(new LockManager());
        long Measure()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            teller.Transfer(Alice, Bob, 1);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, Enumerable.Range(0, 10).Min(_ => Measure()));
    }

    [Fact]
    public void AnIdleResourceHasAtMost64BytesOfLockState()
    {
        const int EmptyObject = 16;
        var before = GC.GetAllocatedBytesForCurrentThread();
        GC.KeepAlive(new Bank());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before - EmptyObject, 1, 64);
    }

    private static List<MetricPoint> Points(List<Metric> metrics, string name, string? tagValue)
    {
        var found = new List<MetricPoint>();
        foreach (var point in metrics.Single(metric => metric.Name == name).GetMetricPoints())
        {
            var matches = tagValue is null;
            foreach (var tag in point.Tags)
            {
                matches |= Equals(tag.Value, tagValue);
            }

            found.AddRange(matches ? [point] : []);
        }

        return found;
    }
}
