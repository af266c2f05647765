using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>One page that needs no other file and runs no script.</summary>
internal static class HtmlReport
{
    private const int Room = 10;

    public static string Write(TransactionHistory history, Verdict verdict)
    {
        var spans = LockSpan.Of(history.Events);
        var graph = new Excerpt(history, verdict, Room, withAborted: false);
        var timeline = new Timeline(history, verdict, new Excerpt(history, verdict, Room, withAborted: true));
        string headline = verdict.IsConflictSerializable ? "Conflict serializable" : "Not conflict serializable";
        var alerts = new Markup();
        foreach (string alert in Alerts(history, verdict))
        {
            alerts.Add($"<p class=alert>{alert}</p>");
        }

        return new Markup().Add($"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>LockPoint: {headline}</title>
            <style>{Styles()}</style>
            <h1 class="{(verdict.IsConflictSerializable ? "good" : "bad")}">{headline}</h1>
            {alerts}
            <h2>Timeline</h2>
            {timeline.Draw(spans)}
            <p class=key><span class=IS>intention</span><span class=S>shared</span><span class=U>update, SIX</span><span class=X>exclusive</span><span class=wait>waiting</span>▲ upgrade &nbsp; ▼ downgrade</p>
            <div class=columns>
            <section>
            <h2>Precedence graph</h2>
            <p class=note>Aborted transactions are left out. {(verdict.IsConflictSerializable ? null : "The cycle is red.")} {graph.Note}</p>
            {GraphPicture.Draw(graph)}
            <h2>Most contended resources</h2>
            {Contention.Draw(history.Events, spans)}
            </section>
            <section>
            <h2>Verdict</h2>
            <pre>{verdict.ToString()}</pre>
            </section>
            </div>
            </html>
            """).ToString();
    }

    private static IEnumerable<string> Alerts(TransactionHistory history, Verdict verdict) => history.Warnings
        .Concat(verdict.IsRecoverable ? [] : ["The history is not recoverable."])
        .Concat(verdict.LockViolations.Count == 0 ? [] : [$"Lock violations: {verdict.LockViolations.Count}."]);

    private static Markup Styles()
    {
        using var css = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream("report.css")!);
        return Markup.Trusted(css.ReadToEnd());
    }
}
