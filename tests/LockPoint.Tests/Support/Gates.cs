namespace LockPoint.Tests;

/// <summary>Waits for things to happen. The limit only turns a hang into a failure.</summary>
internal static class Gates
{
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public static void Until(Func<bool> condition) => Assert.True(SpinWait.SpinUntil(condition, Limit), "The awaited state never came.");

    public static void Join(this Task task)
    {
        Assert.True(((IAsyncResult)task).AsyncWaitHandle.WaitOne(Limit), "The task never ended.");
        task.GetAwaiter().GetResult();
    }

    public static T Join<T>(this Task<T> task)
    {
        ((Task)task).Join();
        return task.Result;
    }

    public static T Fails<T>(this Task task)
        where T : Exception => Assert.ThrowsAny<T>(task.Join);

    /// <summary>Runs on a new thread, in no transaction.</summary>
    public static Task OnThread(Action action)
    {
        using (ExecutionContext.SuppressFlow())
        {
            return Task.Factory.StartNew(action, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    public static void OnThreads(int count, Action<int> action) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(index => OnThread(() => action(index)))).Join();
}
