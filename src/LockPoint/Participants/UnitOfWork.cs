namespace LockPoint.Participants;

/// <summary>What keeps changes for an enlisted database in memory, as an object-relational mapper's context does.</summary>
internal abstract class UnitOfWork
{
    /// <summary>Sends its changes to the database.</summary>
    public abstract ValueTask FlushAsync(bool isAsync);

    /// <summary>A joined call has begun, at this depth. It never throws.</summary>
    public abstract void Save(int level);

    /// <summary>A joined call ends. It never throws.</summary>
    public abstract void Leave(int level, bool undo);

    /// <summary>The database transaction has ended. It never throws.</summary>
    public abstract void End(bool committed);
}
