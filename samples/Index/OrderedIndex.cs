using LockPoint;

namespace Indexing;

/// <summary>
/// A treap that rotates only on the way down: a new leaf rises as later insertions pass it. No operation
/// climbs back, so the generated code lets go of the nodes above, and others follow close behind.
/// </summary>
internal sealed partial class OrderedIndex(LockManager manager)
{
    /// <summary>Holds the root as its right child, so that the root has a parent to rotate under.</summary>
    private readonly Node head = new(0, "");

    /// <summary>The key's value, if it is there, and how many nodes the search passed.</summary>
    [Transaction(Protocol.Tree)]
    public (string? Value, int Depth) Find(Transaction tx, int key)
    {
        var depth = 0;
        var node = head.Right;
        while (node is not null && key != node.Key)
        {
            node = key > node.Key ? node.Right : node.Left;
            depth++;
        }

        return (node?.Value, depth);
    }

    /// <summary>Adds the key, unless it is there already.</summary>
    [Transaction(Protocol.Tree)]
    public bool Insert(Transaction tx, int key, string value)
    {
        var parent = head;
        var node = parent.Right;
        var right = true;
        while (node is not null)
        {
            if (key == node.Key) return false;
            var child = key > node.Key ? node.Right : node.Left;
            if (child is not null && child.Priority > node.Priority)
            {
                Rotate(tx, node, child, key > node.Key);
                Link(tx, parent, right, child);
            }
            else
            {
                right = key > node.Key;
                parent = node;
            }

            node = child;
        }

        Link(tx, parent, right, new Node(key, value));
        return true;
    }

    /// <summary>Removes the key, if it is there.</summary>
    [Transaction(Protocol.Tree)]
    public bool Remove(Transaction tx, int key)
    {
        var parent = head;
        var node = parent.Right;
        var right = true;
        while (node is not null && key != node.Key)
        {
            right = key > node.Key;
            parent = node;
            node = right ? node.Right : node.Left;
        }

        if (node is null) return false;

        // The node sinks until it has at most one child, which takes its place.
        while (true)
        {
            var lower = node.Left;
            var higher = node.Right;
            if (lower is null || higher is null)
            {
                Link(tx, parent, right, lower ?? higher);
                return true;
            }

            var liftsRight = higher.Priority > lower.Priority;
            var child = liftsRight ? higher : lower;
            Rotate(tx, node, child, liftsRight);
            Link(tx, parent, right, child);
            parent = child;
            right = !liftsRight;
        }
    }

    private static void Rotate(Transaction tx, Node node, Node child, bool isRightChild)
    {
        Link(tx, node, isRightChild, isRightChild ? child.Left : child.Right);
        Link(tx, child, !isRightChild, node);
    }

    private static void Link(Transaction tx, Node parent, bool right, Node? child)
    {
        if (right) parent.Right = child;
        else parent.Left = child;
    }
}
