using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Transactions;

/// <summary>One attempt's participants, and the order in which they and the protocol end it.</summary>
internal sealed class ParticipantList(TransactionContext context)
{
    private readonly List<Participant> all = [];

    public bool IsEmpty => all.Count == 0;

    public bool HaveWrites => !IsEmpty && all.Exists(participant => participant.HasWrites);

    public bool AnyActs => !IsEmpty && all.Exists(participant => participant.Acts);

    /// <summary>Null until the attempt needs the manager's lock server.</summary>
    public RemoteLocks? Remote { get; private set; }

    /// <summary>Set once one of them may have committed. No reason to abort counts from then on.</summary>
    public bool IsPastRetry { get; set; }

    public T? Find<T>()
        where T : Participant => all.OfType<T>().FirstOrDefault();

    public void Add(Participant participant)
    {
        all.Add(participant);
        context.Take(SlowPaths.CleanUp);
    }

    public RemoteLocks OpenRemote()
    {
        if (Remote is null)
        {
            Add(Remote = context.Manager.Options.LockServer!.OpenSession(context));
        }

        return Remote;
    }

    /// <summary>The lock server's session, if the manager has a server and the lock has a name.</summary>
    public RemoteLocks? RemoteFor(LockNode node) => context.Takes(SlowPaths.Server) && node is KeyedNode ? OpenRemote() : Remote;

    public void Save(int level)
    {
        foreach (var participant in all)
        {
            participant.Save(level);
        }
    }

    public void Leave(int level, bool undo)
    {
        for (var i = all.Count - 1; i >= 0; i--)
        {
            if (!all[i].Leave(level, undo))
            {
                all.RemoveAt(i);
            }
        }
    }

    /// <summary>
    /// All that can still refuse the commit, and then the protocol's own. The locks in the process are held throughout.
    /// </summary>
    public ValueTask CommitAsync(bool isAsync)
    {
        context.ThrowIfAborting();
        var preparation = context.Control.PrepareAsync(isAsync);
        if (!preparation.IsCompletedSuccessfully || !IsEmpty)
        {
            return CommitAllAsync(preparation, isAsync);
        }

        Decide();
        context.Control.Commit();
        return default;
    }

    public async ValueTask RollBackAsync(Exception error, bool isAsync)
    {
        foreach (var participant in all)
        {
            context.AbortReason ??= participant.RetryFor(error);
            await participant.RollBackAsync(isAsync).ConfigureAwait(false);
        }

        await EndAsync(isAsync).ConfigureAwait(false);
    }

    private async ValueTask CommitAllAsync(ValueTask preparation, bool isAsync)
    {
        await preparation.ConfigureAwait(false);
        foreach (var participant in all)
        {
            await participant.PrepareAsync(isAsync).ConfigureAwait(false);
        }

        Decide();

        // An action may enlist a database.
        for (var i = 0; i < all.Count; i++)
        {
            await all[i].ActAsync(isAsync).ConfigureAwait(false);
        }

        foreach (var participant in all)
        {
            await participant.CommitAsync(isAsync).ConfigureAwait(false);
        }

        context.Control.Commit();
        await EndAsync(isAsync).ConfigureAwait(false);
    }

    private void Decide()
    {
        context.ThrowIfAborting();
        IsPastRetry = true;
    }

    private async ValueTask EndAsync(bool isAsync)
    {
        foreach (var participant in all)
        {
            await participant.EndAsync(isAsync).ConfigureAwait(false);
        }

        all.Clear();
        Remote = null;
    }
}
