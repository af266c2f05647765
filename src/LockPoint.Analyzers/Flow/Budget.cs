using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow;

/// <summary>
/// The work that all analysis of one member may take, in the analyzer or in the generator. It counts steps and not time, so
/// that a build gives the same result on every machine. What is known of a callee already costs nothing.
/// </summary>
internal sealed class Budget(CancellationToken cancellation)
{
    private long spent;

    public CancellationToken Cancellation => cancellation;

    public void Spend(int cost = 1)
    {
        cancellation.ThrowIfCancellationRequested();
        if ((spent += cost) > Limits.Budget)
        {
            throw new OverBudgetException();
        }
    }

    /// <summary>Whether an exception only says that the member is too much to analyze.</summary>
    public static bool IsExceeded(Exception error) => error is OverBudgetException or InsufficientExecutionStackException;

    private sealed class OverBudgetException : Exception;
}
