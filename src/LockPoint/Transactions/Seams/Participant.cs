using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Something outside memory that takes part in one attempt's end, such as a database or a lock server. A method that is told that
/// the caller is not async blocks, and returns a finished task.
/// </summary>
internal abstract class Participant
{
    /// <summary>Whether it commits writes of its own, which the attempt's locks must cover until then.</summary>
    public virtual bool HasWrites => false;

    /// <summary>Whether it acts, which conflicting transactions must do in the order of their commits.</summary>
    public virtual bool Acts => false;

    /// <summary>Throws if the attempt must not commit.</summary>
    public virtual ValueTask PrepareAsync(bool isAsync) => default;

    /// <summary>Comes after every preparation, once there can be no retry, and before any commit. It may still throw.</summary>
    public virtual ValueTask ActAsync(bool isAsync) => default;

    /// <summary>Comes after that, and before memory commits.</summary>
    public virtual ValueTask CommitAsync(bool isAsync) => default;

    /// <summary>It never throws.</summary>
    public virtual ValueTask RollBackAsync(bool isAsync) => default;

    /// <summary>Comes once all have committed or rolled back. It never throws.</summary>
    public virtual ValueTask EndAsync(bool isAsync) => default;

    /// <summary>Why the attempt should run again, if the body's exception is this participant's way of asking for that.</summary>
    public virtual AbortReason? RetryFor(Exception error) => null;

    /// <summary>A joined call has begun, at this depth.</summary>
    public virtual void Save(int level)
    {
    }

    /// <summary>A joined call ends. False if the participant goes with it.</summary>
    public virtual bool Leave(int level, bool undo) => true;
}
