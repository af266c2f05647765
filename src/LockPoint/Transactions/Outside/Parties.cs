using System.Diagnostics;

namespace LockPoint.Transactions;

/// <summary>Ends an attempt with those who have a say in it besides the lock table: a scheme's engine, a database and a lock server.</summary>
internal static class Parties
{
    /// <summary>Everything that can still refuse the commit, the database last. The locks in the process are held throughout.</summary>
    public static async ValueTask CommitAsync(TransactionContext context, bool isAsync)
    {
        context.ThrowIfDoomed();
        if (context.Engine is { } engine)
        {
            await engine.PrepareAsync(isAsync).ConfigureAwait(false);
        }

        if (context.Session is { } session)
        {
            await session.ConfirmAsync(isAsync).ConfigureAwait(false);
        }

        context.ThrowIfDoomed();
        context.IsPastRetry = true;
        if (context.Enlisted is { } database)
        {
            await database.CommitAsync(isAsync).ConfigureAwait(false);
        }

        context.Engine?.Commit();
        await LetGoAsync(context, isAsync).ConfigureAwait(false);
    }

    public static async ValueTask RollBackAsync(TransactionContext context, Exception error, bool isAsync)
    {
        context.Doom ??= context.Session?.DoomFor(error);
        if (context.Enlisted is { } database)
        {
            await database.RollBackAsync(isAsync).ConfigureAwait(false);
        }

        await LetGoAsync(context, isAsync).ConfigureAwait(false);
    }

    /// <summary>The outcome of a call that was told that its caller is not async.</summary>
    public static void Finished(this ValueTask task)
    {
        Debug.Assert(task.IsCompleted, "A blocking call returned before its end.");
        task.GetAwaiter().GetResult();
    }

    /// <inheritdoc cref="Finished(ValueTask)"/>
    public static T Finished<T>(this ValueTask<T> task)
    {
        Debug.Assert(task.IsCompleted, "A blocking call returned before its end.");
        return task.GetAwaiter().GetResult();
    }

    private static ValueTask LetGoAsync(TransactionContext context, bool isAsync)
    {
        var session = context.Session;
        (context.Session, context.Enlisted, context.HasParties) = (null, null, context.Engine is not null);
        return session?.EndAsync(isAsync) ?? default;
    }
}
