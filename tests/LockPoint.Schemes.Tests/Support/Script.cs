namespace LockPoint.Schemes.Tests;

/// <summary>
/// Steps a schedule such as <c>r1(A) w2(A) c2 a1</c> through real transactions. A write stores its transaction's number. They begin in the order
/// of their numbers, except where <c>b2</c> begins one later, or <c>s2</c> begins it under <see cref="Snapshot"/>. Those left open commit in that order.
/// </summary>
internal sealed class Script(Scene scene)
{
    private readonly SortedDictionary<int, Actor> actors = [];
    private readonly Dictionary<Actor, Task> latest = [];

    /// <summary>What each step came to, and then the values of A, B and C.</summary>
    public static string Play(Protocol protocol, string schedule, LockManagerOptions? options = null, bool isSerializable = true)
    {
        using var scene = new Scene(protocol, options) { IsSerializable = isSerializable };
        return new Script(scene).Play(schedule.Split(' '));
    }

    private static int NumberIn(string step) => step[1] - '0';

    private static int Skips(Transaction tx)
    {
        using var use = tx.Enter();
        return ((Engine)use.Context.Control).SkippedWrites;
    }

    private string Play(string[] steps)
    {
        foreach (var number in steps.Select(NumberIn).Except(steps.Where(step => step[0] is 'b' or 's').Select(NumberIn)).Order())
        {
            actors[number] = scene.Begin();
        }

        var outcomes = steps.Select(step => Settle(Start(step))).ToList();
        foreach (var number in actors.Keys)
        {
            Settle(Start($"c{number}"));
        }

        return $"{string.Join(' ', outcomes.Select(outcome => (outcome.Waited ? "waits:" : "") + outcome.Result()))} / {scene.A.Value} {scene.B.Value} {scene.C.Value}";
    }

    private (Actor Actor, Task Done, Func<string> Result) Start(string step)
    {
        var number = NumberIn(step);
        if (step[0] is 'b' or 's')
        {
            return (actors[number] = scene.Begin(step[0] == 's' ? Snapshot : null), Task.CompletedTask, () => "-");
        }

        var actor = actors[number];
        if (step[0] == 'c')
        {
            actor.Dispose();
            return (actor, latest[actor] = actor.Ended, () => actor.Commit() == 1 ? "ok" : "refused");
        }

        var result = "-";
        var done = actor.Ask(tx =>
        {
            var slot = step[0] == 'a' ? throw new PlannedFailureException() : new[] { scene.A, scene.B, scene.C }[step[3] - 'A'];
            if (step[0] == 'r')
            {
                result = $"{slot.Value}";
            }
            else
            {
                var skips = Skips(tx);
                slot.Value = number;
                result = Skips(tx) > skips ? "skipped" : "ok";
            }
        });

        // The second step is served only once a refused attempt has rolled back.
        latest[actor] = step[0] == 'a' ? actor.Ended : actor.Ask(_ => { });
        return (actor, done, () => done.Exception?.InnerException switch
        {
            null or PlannedFailureException => result,
            TransactionAbortedException => "refused",
            var error => error.ToString(),
        });
    }

    private (bool Waited, Func<string> Result) Settle((Actor Actor, Task Done, Func<string> Result) step)
    {
        Gates.Until(() =>
        {
            lock (scene.Manager.Core.Graph.Gate)
            {
                // In this order: a transaction that ends has by then woken those who waited for it.
                return latest.Where(pair => !pair.Value.IsCompleted).ToList().TrueForAll(pair => pair.Key.IsWaiting);
            }
        });
        return (!step.Done.IsCompleted, step.Result);
    }
}
