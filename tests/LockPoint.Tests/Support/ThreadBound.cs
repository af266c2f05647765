using LockPoint.CompilerServices;

namespace LockPoint.Tests;

internal static class ThreadBound
{
    /// <summary>The entry point of a body that runs no foreign code, and neither fails nor waits.</summary>
    public static void RunBound(this LockManager manager, Action<Transaction> body)
    {
        var scope = TransactionScope.Begin(manager, default, TransactionTraits.SelfContained, "Bound");
        body(scope.Start());
        scope.Commit();
        scope.End();
    }

    /// <summary>The entry point of an async body that awaits only its plan, and so starts out bound to its thread.</summary>
    public static async Task RunBoundAsync(this LockManager manager, Func<Transaction, Task> body, Protocol protocol = default, CancellationToken token = default)
    {
        var scope = TransactionScope.Begin(manager, protocol, TransactionTraits.Async | TransactionTraits.SelfContained, "Bound", token);
        while (true)
        {
            try
            {
                await body(scope.Start());
                await scope.CommitAsync();
                break;
            }
            catch (Exception error)
            {
                if (!await scope.RollBackAsync(error)) throw;
            }
        }

        scope.End();
    }
}
