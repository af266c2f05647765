namespace LockPoint.Transactions;

/// <summary>One attempt's <c>OnCommit</c> and <c>OnRollback</c> actions.</summary>
internal sealed class Callbacks
{
    /// <summary>Each is an <see cref="Action"/> or a <c>Func&lt;Task&gt;</c>.</summary>
    private readonly List<(Delegate Action, Trigger When)> actions = [];

    private enum Trigger
    {
        Commit,
        Rollback,

        /// <summary>Its joined call has been rolled back already.</summary>
        Either,
        Never,
    }

    public int Count => actions.Count;

    public void Add(Delegate action, bool onCommit) => actions.Add((action, onCommit ? Trigger.Commit : Trigger.Rollback));

    public void RollBackTo(int count)
    {
        for (var i = count; i < actions.Count; i++)
        {
            actions[i] = (actions[i].Action, actions[i].When is Trigger.Commit or Trigger.Never ? Trigger.Never : Trigger.Either);
        }
    }

    /// <summary>Runs each action to its end before the next. One that throws stops no other.</summary>
    public List<Exception>? Run(bool committed)
    {
        List<Exception>? errors = null;
        foreach (var action in Due(committed))
        {
            try
            {
                if (action is Func<Task> awaited)
                {
                    BlockingContext.Run(awaited);
                }
                else
                {
                    ((Action)action)();
                }
            }
            catch (Exception error)
            {
                (errors ??= []).Add(error);
            }
        }

        return errors;
    }

    /// <inheritdoc cref="Run"/>
    public async ValueTask<List<Exception>?> RunAsync(bool committed, CallerContext caller)
    {
        List<Exception>? errors = null;
        foreach (var action in Due(committed))
        {
            await caller.ResumeAsync();
            try
            {
                if (action is Func<Task> awaited)
                {
                    await awaited().ConfigureAwait(false);
                }
                else
                {
                    ((Action)action)();
                }
            }
            catch (Exception error)
            {
                (errors ??= []).Add(error);
            }
        }

        return errors;
    }

    /// <summary>The rollback actions newest first, then the commit actions in order.</summary>
    private IEnumerable<Delegate> Due(bool committed) =>
        actions.Where(entry => entry.When == Trigger.Either || (entry.When == Trigger.Rollback && !committed)).Reverse()
            .Concat(actions.Where(entry => entry.When == Trigger.Commit && committed))
            .Select(entry => entry.Action);
}
