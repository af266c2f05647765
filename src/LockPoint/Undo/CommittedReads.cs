using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Undo;

/// <summary>One value that a node protects: a property, or a key's presence and value.</summary>
internal interface IGuardedValue<T>
{
    /// <summary>What is in place now, which may be uncommitted or half written.</summary>
    T Current(LockNode node);

    /// <summary>What an entry's write replaced, if it was a write of this value.</summary>
    bool TryGetReplaced(ref UndoEntry entry, out T replaced);
}

/// <summary>
/// Reads the last committed value with no lock and no wait. A node's mark leads through its uncommitted writes, newest first. The
/// oldest write of the value has replaced the committed one; if there is none, that is still in place.
/// </summary>
internal static class CommittedReads
{
    /// <summary>The usual case: the node has no uncommitted write, and got none during the read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Read<T>(LockNode node, IGuardedValue<T> value, ref T field)
    {
        var rollbacks = UndoLog.Rollbacks;
        var mark = Volatile.Read(ref node.LastWrite);
        var current = field;
        WriteMark.KeepOrder();
        return WriteMark.IsFinal(mark) && Volatile.Read(ref node.LastWrite) == mark && UndoLog.Rollbacks == rollbacks
            ? current
            : Read(node, value);
    }

    /// <summary>It tries again only if a transaction has ended, or a store that needs no undo is under way.</summary>
    public static T Read<T>(LockNode node, IGuardedValue<T> value)
    {
        for (SpinWait spinner = default; ; spinner.SpinOnce(sleep1Threshold: -1))
        {
            if (IsSettingUp(node) ? TryReadInSetUp(node, value, out var result) : TryRead(node, value, out result))
            {
                return result;
            }
        }
    }

    private static bool IsSettingUp(LockNode node) =>
        (Volatile.Read(ref Nodes.ResourceOf(node).LastWrite) & WriteMark.SettingUp) != 0;

    /// <summary>A <c>Lazy</c> may show the resource before the body is handed it. What its factory wrote is final.</summary>
    private static bool TryReadInSetUp<T>(LockNode node, IGuardedValue<T> value, out T result)
    {
        using (DirtyReads.Enter<T>(node))
        {
            result = value.Current(node);
        }

        return IsSettingUp(node);
    }

    private static bool TryRead<T>(LockNode node, IGuardedValue<T> value, out T result)
    {
        var rollbacks = UndoLog.Rollbacks;
        var isWhole = TryWalk(node, value, rollbacks, out var before);
        result = before.Oldest;
        if (isWhole && !before.IsWritten)
        {
            var current = value.Current(node);
            WriteMark.KeepOrder();
            isWhole = TryWalk(node, value, rollbacks, out var after)
                && (after.IsWritten || (after.Committed == before.Committed && (after.Committed & WriteMark.Storing) == 0));
            result = after.IsWritten ? after.Oldest : current;
        }

        return isWhole && UndoLog.Rollbacks == rollbacks;
    }

    /// <summary>Follows the uncommitted writes. False if their writer committed meanwhile, which cuts the walk short.</summary>
    private static bool TryWalk<T>(LockNode node, IGuardedValue<T> value, int rollbacks, out Walk<T> walk)
    {
        long? last = null;
        walk = new(IsWritten: false, default!, Volatile.Read(ref node.LastWrite));
        while (IsUncommitted(node, walk.Committed, out var entry) && UndoLog.Rollbacks == rollbacks)
        {
            last = walk.Committed;
            walk = value.TryGetReplaced(ref entry, out var replaced)
                ? new(IsWritten: true, replaced, entry.Previous)
                : walk with { Committed = entry.Previous };
        }

        return last is null || IsUncommitted(node, last.Value, out _);
    }

    private static bool IsUncommitted(LockNode node, long mark, out UndoEntry entry)
    {
        entry = default;
        return (mark & WriteMark.Logged) != 0
            && Registry<UndoLog>.Find(WriteMark.LogId(mark)) is { } log
            && log.TryPeek(node, mark, out entry)
            && entry.Previous != WriteMark.Private;
    }

    /// <param name="IsWritten">Whether the value has an uncommitted write.</param>
    /// <param name="Oldest">What the oldest such write replaced.</param>
    /// <param name="Committed">The mark of the node's last committed write.</param>
    private readonly record struct Walk<T>(bool IsWritten, T Oldest, long Committed);
}
