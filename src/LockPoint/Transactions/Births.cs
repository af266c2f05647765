using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Tells the writes that initialise a new resource, which no rollback undoes. A static initializer, a <c>Lazy</c> or a cache may
/// construct it inside a transaction and keep it, and would not run again. The first write of a member that has not been read
/// counts, until the body shows that it has moved on: by using its handle, joining a call, or writing an older resource.
/// </summary>
internal sealed class Births
{
    private const int KeptCapacity = 1024;

    private HashSet<(LockNode Node, object Member)> touched = [];

    /// <summary>The first hold of the resources that are being initialised.</summary>
    private int firstHold;

    /// <summary>Call it before the new resource's hold is added.</summary>
    public void Open(TransactionContext context)
    {
        if (!context.Takes(Detours.Births))
        {
            firstHold = context.Locks.Count;
            context.Take(Detours.Births);
        }
    }

    public void Close(TransactionContext context)
    {
        if (context.Takes(Detours.Births))
        {
            context.Drop(Detours.Births);
            touched = touched.Count > KeptCapacity ? [] : touched;
            touched.Clear();
        }
    }

    public void NoteRead(TransactionContext context, LockNode node, object member)
    {
        if (context.Takes(Detours.Births) && node.Is(NodeTraits.Fresh))
        {
            touched.Add((node, member));
        }
    }

    public bool Initialises(TransactionContext context, LockNode node, object member)
    {
        if (!context.Takes(Detours.Births))
        {
            return false;
        }

        if (node.Is(NodeTraits.Fresh) && context.Locks.Find(node) >= firstHold)
        {
            return touched.Add((node, member));
        }

        Close(context);
        return false;
    }
}
