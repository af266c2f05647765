using System.Diagnostics;

namespace LockPoint.Transactions;

/// <summary>The outcome of a call that was told that its caller is not async.</summary>
internal static class Blocking
{
    public static void Finished(this ValueTask task)
    {
        Debug.Assert(task.IsCompleted, "A blocking call returned before its end.");
        task.GetAwaiter().GetResult();
    }

    public static T Finished<T>(this ValueTask<T> task)
    {
        Debug.Assert(task.IsCompleted, "A blocking call returned before its end.");
        return task.GetAwaiter().GetResult();
    }
}
