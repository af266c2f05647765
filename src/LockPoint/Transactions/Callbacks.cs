namespace LockPoint.Transactions;

/// <summary>One attempt's <c>OnCommit</c> and <c>OnRollback</c> actions.</summary>
internal sealed class Callbacks
{
    private readonly List<(Action Action, Trigger When)> actions = [];

    private enum Trigger
    {
        Commit,
        Rollback,

        /// <summary>Its joined call has been rolled back already.</summary>
        Either,
        Never,
    }

    public int Count => actions.Count;

    public void Add(Action action, bool onCommit) => actions.Add((action, onCommit ? Trigger.Commit : Trigger.Rollback));

    public void RollBackTo(int count)
    {
        for (var i = count; i < actions.Count; i++)
        {
            actions[i] = (actions[i].Action, actions[i].When is Trigger.Commit or Trigger.Never ? Trigger.Never : Trigger.Either);
        }
    }

    /// <summary>Runs the rollback actions newest first, then the commit actions in order. One that throws stops no other.</summary>
    public List<Exception>? Run(bool committed)
    {
        var undoing = actions.Where(entry => entry.When == Trigger.Either || (entry.When == Trigger.Rollback && !committed)).Reverse();
        List<Exception>? errors = null;
        foreach (var (action, _) in undoing.Concat(actions.Where(entry => entry.When == Trigger.Commit && committed)))
        {
            try
            {
                action();
            }
            catch (Exception error)
            {
                (errors ??= []).Add(error);
            }
        }

        return errors;
    }
}
