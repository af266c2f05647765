namespace LockPoint.Tests;

public sealed class SpareThreadTests : Stage
{
    [Fact]
    public void PoolThreadsThatBlockBehindAnAsyncHolderAreMadeUpForUntilTheyGoOn()
    {
        const int Callers = 40;
        var (before, gate) = (LeastThreads(), new TaskCompletionSource());
        var holder = Manager.RunAsync(async _ => { A.Value++; await gate.Task; });
        var callers = Enumerable.Range(0, Callers).Select(_ => Task.Run(() => Manager.Run(_ => A.Value = 2))).ToList();
        Gates.Until(() => LeastThreads() == before + Callers);

        gate.SetResult();
        Task.WhenAll([holder, .. callers]).Join();
        Assert.Equal(before, LeastThreads());
    }

    private static int LeastThreads()
    {
        ThreadPool.GetMinThreads(out var least, out _);
        return least;
    }
}
