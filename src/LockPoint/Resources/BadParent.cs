using LockPoint.Locking;

namespace LockPoint.Resources;

/// <summary>The exceptions for parents that form no hierarchy.</summary>
internal static class BadParent
{
    public static ProtocolViolationException OtherScheme(string child, LockNode parent) =>
        new("LP0002", $"{child} and its parent {parent.Name} have different schemes. Give them the same one.");

    public static InvalidOperationException Unnamed(string kind, LockNode parent) => new(
        $"{kind} is locked on a server, where its parent {parent.Name} has no name. Give the parent's class a [LockKey] member too.");

    public static InvalidOperationException Cycle(LockNode node) =>
        new($"The [Parent] links above {node.Name} form a cycle. They must lead to a root.");
}
