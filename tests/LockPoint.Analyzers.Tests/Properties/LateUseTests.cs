namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Every implicit phrase once, in the one position where overlooking it shows. Chance would miss some.</summary>
public class LateUseTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task AnImplicitAccessAfterItsReleaseIsNotAccepted(bool isSplit)
    {
        var bodies = new WideBodies(new Dice(1));
        var methods = ImplicitPhrases.All.Select((template, i) => bodies.UsedLate($"M{i}", template)).ToList();
        var trials = (await Task.Run(() => WideBatch.Run(methods, Scheme.TwoPhase, isSplit))).Trials;

        // The runtime answers a late access with an exception, or with a retry that keeps all locks.
        var harmless = trials.Where(trial => trial is { Violation: null, WasRetried: false })
            .Select(trial => trial.Method).ToList();
        Assert.True(harmless.Count == 0, $"{harmless.Count} methods ran undisturbed:\n{string.Join("\n", harmless)}");
        var accepted = trials.Where(trial => trial.IsAccepted)
            .Select(trial => $"{trial.Method}\n    {trial.Violation ?? "retried"}").ToList();
        Assert.True(accepted.Count == 0, $"{accepted.Count} methods:\n{string.Join("\n", accepted)}");
    }
}
