using System.Runtime.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Transactions;

/// <summary>
/// Tells the writes that initialise a new resource, which no rollback undoes. A static initializer, a <c>Lazy</c> or a cache may
/// construct it inside a transaction and keep it, and would not run again. The first write of a member that has not been read
/// counts, until the body shows that it has moved on: by using its handle, joining a call, writing an older resource, or
/// writing from a frame far above the constructor's.
/// </summary>
internal sealed class Births
{
    private const int KeptCapacity = 1024;

    /// <summary>More stack than a chain of constructors needs, and less than the runtime puts above a static initializer.</summary>
    private const int ConstructorBytes = 1024;

    /// <summary>The resources that are being initialised, and where on the stack each was constructed.</summary>
    private Dictionary<LockNode, nint> born = [];
    private HashSet<(LockNode Node, object Member)> touched = [];

    public void Add(TransactionContext context, LockNode node)
    {
        born.Add(node, StackPlace());
        context.Take(Detours.Births);
    }

    public void Close(TransactionContext context)
    {
        if (context.Takes(Detours.Births))
        {
            context.Drop(Detours.Births);
            (born, touched) = born.Count + touched.Count > KeptCapacity ? ([], []) : (born, touched);
            born.Clear();
            touched.Clear();
        }
    }

    /// <summary>For a read that may concern any of the resource's members.</summary>
    public void Forget(LockNode node) => born.Remove(node);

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

        if (born.TryGetValue(node, out var place))
        {
            return StackPlace() - place < ConstructorBytes && touched.Add((node, member));
        }

        if (!node.Is(NodeTraits.Fresh))
        {
            Close(context);
        }

        return false;
    }

    /// <summary>The stack grows downwards on every platform of .NET.</summary>
    private static nint StackPlace()
    {
        byte local = 0;
        return Unsafe.ByteOffset(ref Unsafe.NullRef<byte>(), ref local);
    }
}
