namespace LockPoint;

/// <summary>A transaction broke a rule of its protocol. The offending call has changed nothing.</summary>
public sealed class ProtocolViolationException : InvalidOperationException
{
    internal ProtocolViolationException(string rule, string message)
        : base($"{rule}: {message}") => Rule = rule;

    /// <summary>The id of the diagnostic that reports the same mistake, such as <c>LP1001</c>.</summary>
    public string Rule { get; }
}

/// <summary>A wait lasted longer than <see cref="LockManagerOptions.LockTimeout"/>. The message names the blockers.</summary>
public sealed class LockTimeoutException : TimeoutException
{
    internal LockTimeoutException(string message)
        : base(message)
    {
    }
}

/// <summary>
/// Inside a transaction, the signal that unwinds an attempt so that it can run again. A caller sees it only
/// when <see cref="LockManagerOptions.MaxAttempts"/> attempts have all been aborted.
/// </summary>
public sealed class TransactionAbortedException : Exception
{
    internal TransactionAbortedException(string message)
        : base(message)
    {
    }
}
