using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Transactions;

namespace LockPoint.Protocols;

/// <summary>One exception for each rule, naming the resource, the cause and the remedy.</summary>
internal static class Violation
{
    public static ProtocolViolationException WrongScheme(TransactionContext context, LockNode node) => new(
        "LP0004",
        $"{node.Name} has Scheme.{Nodes.SchemeOf(node)}, but {context.Name} runs under Protocol.{context.Protocol}. "
        + (Nodes.SchemeOf(node) is not Scheme.TwoPhase and var scheme
            ? $"Use Protocol.{Autocommit.ProtocolFor(scheme)}."
            : "Use a two-phase protocol. If it is a collection, you may instead give it a parent of the other scheme, as in new(this)."));

    public static ProtocolViolationException LockCallWithoutLocks(TransactionContext context, LockNode node) =>
        new("LP0005", $"{node.Name} is locked or released, but Protocol.{context.Protocol} takes no lock calls. Drop the call, or use a two-phase protocol.");

    public static ProtocolViolationException NoGlobalOrder(TransactionContext context) =>
        new("LP0005", $"LockAll needs two-phase locks, but {context.Name} runs under Protocol.{context.Protocol}. Drop the call, or use a two-phase protocol.");

    public static ProtocolViolationException LockAfterRelease(LockNode node, Mode mode, LockNode released) =>
        new("LP1001", $"{node.Name} needs {mode.LongName()} after {released.Name} was released or downgraded. Take every lock before the first release.");

    public static ProtocolViolationException WriteLockReleased(LockNode node, Mode held) =>
        new("LP1002", $"{node.Name} is held in {held.LongName()}, which strict two-phase locking keeps to the end. Drop the call, or use Protocol.TwoPhase.");

    public static ProtocolViolationException ReleasedBeforeTheEnd(TransactionContext context, LockNode node) =>
        new("LP1003", $"{node.Name} is released or downgraded, but Protocol.{context.Protocol} keeps every lock to the end. Drop the call.");

    public static ProtocolViolationException NotNamedOnEntry(LockNode node, Mode mode) =>
        new("LP1004", $"{node.Name} needs {mode.LongName()} after a conservative transaction began its work. Pass it as an argument, or lock it first.");

    public static ProtocolViolationException NotHeld(LockNode node, string verb) =>
        new("LP1005", $"{node.Name} is {verb}, but is not locked. Lock it first, or drop the call.");

    public static ProtocolViolationException WrongDirection(LockNode node, Mode held, Mode mode, bool upgrade) => new("LP1006", upgrade
        ? $"{node.Name} is upgraded from {held.LongName()} to the weaker {mode.LongName()}. Use Downgrade."
        : $"{node.Name} is downgraded from {held.LongName()} to {mode.LongName()}, which is not weaker. Use Upgrade.");

    public static ProtocolViolationException TreeParentNotHeld(LockNode node) =>
        new("LP2001", $"{node.Name} is locked while its parent is not held, and is not the first lock. Lock it before releasing its parent.");

    public static ProtocolViolationException TreeRelock(LockNode node) =>
        new("LP2002", $"{node.Name} is needed again after its release, which the tree protocol forbids. Release it later.");

    public static ProtocolViolationException TreeMode(LockNode node, Mode mode) =>
        new("LP2003", $"{node.Name} is a tree node, which cannot be held in {mode.LongName()}. Use LockMode.Exclusive.");

    public static ProtocolViolationException ParentNotLocked(LockNode node, LockNode parent, Mode mode) =>
        new("LP3001", $"{node.Name} is locked while its parent {parent.Name} is not. Lock the parent in {mode.ParentNeeds().LongName()} first, from the root down.");

    public static ProtocolViolationException ParentTooWeak(LockNode node, LockNode parent, Mode mode, Mode held) =>
        new("LP3002", $"{node.Name} needs {mode.LongName()} while its parent {parent.Name} is held in {held.LongName()}. Take {mode.ParentNeeds().LongName()} on the parent first.");

    public static ProtocolViolationException ChildStillHeld(LockNode node, LockNode child, Mode childMode) =>
        new("LP3003", $"{node.Name} is released or downgraded while its child {child.Name} is held in {childMode.LongName()}. Release the child first.");

    public static ProtocolViolationException NotCovered(LockNode node, Mode mode, string member) =>
        new("LP4001", $"{member} needs {mode.LongName()} on {node.Name}, no lock covers it, and InferLocks is false. Lock it first.");
}
