namespace LockPoint.History;

/// <summary>An event that a correct lock manager would not have allowed.</summary>
public sealed class LockViolation
{
    internal LockViolation(int position, string message) => (Event, Message) = (position, message);

    /// <summary>The index of the event.</summary>
    public int Event { get; }

    /// <summary>The event and the rule that it breaks.</summary>
    public string Message { get; }

    /// <summary>The message, and the event's number counted from 1.</summary>
    public override string ToString() => $"{Message} (event {Event + 1})";
}
