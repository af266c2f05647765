using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Undo;

namespace LockPoint.Transactions;

/// <summary>Something that an attempt has read. Unless a subclass knows better, any commit to the node changes it.</summary>
internal class Observation(LockNode node)
{
    public LockNode Node { get; } = node;

    /// <summary>The resource whose commits may change it.</summary>
    public LockNode Resource => Nodes.ResourceOf(Node);

    /// <summary>Notes what is there, once the attempt's own writes are undone and while it still has its locks.</summary>
    public virtual void Capture()
    {
    }

    /// <summary>Asks with no lock and no wait. It may be wrong only by saying yes.</summary>
    /// <param name="wasWritten">Whether a commit has written the resource since the capture.</param>
    public virtual bool HasChanged(bool wasWritten) => wasWritten;

    /// <summary>Whether two values have the same bits. The user's <c>Equals</c> might take locks, or overlook a part.</summary>
    protected static bool AreSame<T>(T first, T second) =>
        !typeof(T).IsValueType ? ReferenceEquals(first, second) || (first is string text && text.Equals(second))
        : RuntimeHelpers.IsReferenceOrContainsReferences<T>() ? RuntimeHelpers.Equals(first, second)
        : Bits.AreSame(first, second);
}

/// <summary>A value that was read under a lock.</summary>
internal class ValueObservation<T>(LockNode node, IGuardedValue<T> source) : Observation(node)
{
    public IGuardedValue<T> Source { get; } = source;

    public T Value { get; protected set; } = default!;

    public override void Capture() => Value = CommittedReads.Read(Node, Source);

    public sealed override bool HasChanged(bool wasWritten) => !AreSame(Value, CommittedReads.Read(Node, Source));
}

/// <summary>A version that was read. No lock keeps it the newest, so its value is noted at once.</summary>
internal sealed class VersionObservation<T> : ValueObservation<T>
{
    public VersionObservation(LockNode node, IGuardedValue<T> source, T value)
        : base(node, source) => Value = value;

    public override void Capture()
    {
    }
}
