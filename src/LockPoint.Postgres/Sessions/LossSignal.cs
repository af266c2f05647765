using System.Diagnostics.CodeAnalysis;
using LockPoint.Locking;

namespace LockPoint.Postgres.Sessions;

/// <summary>Whether an attempt has lost locks, and why. Any thread may raise it. Npgsql tells of a broken connection before it throws, so the first reason with a cause stays.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The source has no timer, and its token may be kept beyond the attempt.")]
internal sealed class LossSignal
{
    private readonly CancellationTokenSource source = new();
    private (string Reason, Exception? Cause)? loss;
    private bool isSettled;

    public CancellationToken Token => source.Token;

    public void Raise(string reason, Exception? cause)
    {
        using (Latch.Enter(source))
        {
            loss = loss is null || (loss.Value.Cause is null && cause is not null) ? (reason, cause) : loss;
            if (!isSettled)
            {
                // The user's callbacks must not run inside the transaction, nor throw into it.
                _ = source.CancelAsync();
            }
        }
    }

    /// <summary>The attempt is ending, so locks that go from now on cancel no token.</summary>
    public void Settle()
    {
        using (Latch.Enter(source))
        {
            isSettled = true;
        }
    }

    public void ThrowIfRaised()
    {
        if (source.IsCancellationRequested)
        {
            throw ToException();
        }
    }

    public LocksLostException ToException()
    {
        using (Latch.Enter(source))
        {
            return Failures.Lost(loss?.Reason ?? "they have been released.", loss?.Cause);
        }
    }
}
