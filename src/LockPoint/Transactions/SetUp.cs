using LockPoint.Locking;
using LockPoint.Resources;
using LockPoint.Undo;

namespace LockPoint.Transactions;

/// <summary>
/// The new resources that the body has not been handed yet. What is written to them until then is their factory's work,
/// which no rollback undoes: a static field, a <c>Lazy</c> or a cache may keep them, and would not build them again.
/// Every write is logged, and the hand-over cancels the factory's entries.
/// </summary>
/// <remarks>
/// A generated body says where each hand-over is. In any other, it is the first thing that only a body is expected to do:
/// read a new resource, write an older one, or join a call. The analyzer warns where that would be wrong.
/// </remarks>
internal struct SetUp
{
    /// <summary>Null for the outermost call, whose traits say it.</summary>
    private bool? isMarked;
    private int firstHold;
    private int firstWrite;

    public bool IsPending { readonly get; private set; }

    /// <summary>Makes the node of a new resource. The running transaction, if there is one, holds it and starts its set-up.</summary>
    public static LockNode Construct(Scheme scheme)
    {
        if (!Ambient.TryEnter(out var use))
        {
            return Nodes.Create(scheme, NodeTraits.None);
        }

        using var claim = use;
        var (context, node) = (use.Context, Nodes.Create(scheme, NodeTraits.Fresh));
        (node.Manager, node.Word, node.LastWrite) = (context.Manager, LockWord.Thin(context, Mode.X), WriteMark.SettingUp);
        var index = context.Locks.Add(node);
        ref var hold = ref context.Locks[index];
        hold.Mode = hold.Granted = Mode.X;
        hold.Traits = HoldTraits.Fresh | HoldTraits.SettingUp;
        ref var setUp = ref context.SetUp;
        if (!setUp.IsPending)
        {
            (setUp.IsPending, setUp.firstHold, setUp.firstWrite) = (true, index, context.Undo.Count);
            WatchAccesses(context);
        }

        return node;
    }

    public static void HandOver(TransactionContext context)
    {
        if (context.SetUp.IsPending)
        {
            KeepWrites(context, context.SetUp.firstHold, context.SetUp.firstWrite, HoldTraits.SettingUp);
            context.SetUp.IsPending = false;
            context.Drop(SlowPaths.SetUp);
        }
    }

    public static void NoteRead(TransactionContext context, LockNode node)
    {
        if (context.Takes(SlowPaths.SetUp) && node.Is(NodeTraits.Fresh))
        {
            HandOver(context);
        }
    }

    public static void NoteWrite(TransactionContext context, LockNode node)
    {
        if (context.Takes(SlowPaths.SetUp) && !node.Is(NodeTraits.Fresh))
        {
            HandOver(context);
        }
    }

    /// <summary>A joined call hands over only what it constructs: a factory may be its caller.</summary>
    public static SetUp Join(TransactionContext context, bool isMarked)
    {
        if (context.Takes(SlowPaths.SetUp))
        {
            HandOver(context);
        }

        return Suspend(context, isMarked);
    }

    public static void Resume(TransactionContext context, SetUp outer)
    {
        HandOver(context);
        context.SetUp = outer;
        WatchAccesses(context);
    }

    /// <summary>Runs a factory, and keeps all that it writes to the resources that it constructs.</summary>
    public static T Run<T>(Func<T> factory)
    {
        if (!Ambient.TryEnter(out var use))
        {
            return factory();
        }

        var context = use.Context;
        var (epoch, version) = (context.Epoch, context.Epoch.Version);
        var (firstHold, firstWrite) = (context.Locks.CountWithoutBlankTail(), context.Undo.Count);
        var outer = Suspend(context, isMarked: true);
        use.Dispose();
        try
        {
            return factory();
        }
        finally
        {
            using (epoch.Enter(version))
            {
                KeepWrites(context, firstHold, firstWrite, HoldTraits.Fresh);
                Resume(context, outer);
            }
        }
    }

    private static SetUp Suspend(TransactionContext context, bool isMarked)
    {
        var outer = context.SetUp;
        context.SetUp = new SetUp { isMarked = isMarked };
        context.Drop(SlowPaths.SetUp);
        return outer;
    }

    private static void WatchAccesses(TransactionContext context)
    {
        var isMarked = context.SetUp.isMarked ?? context.Has(CompilerServices.TransactionTraits.MarksHandOvers);
        if (context.SetUp.IsPending && !isMarked)
        {
            context.Take(SlowPaths.SetUp);
        }
    }

    private static void KeepWrites(TransactionContext context, int firstHold, int firstWrite, HoldTraits trait)
    {
        var locks = context.Locks;
        for (var i = firstWrite; i < context.Undo.Count; i++)
        {
            var resource = Nodes.ResourceOf(context.Undo[i].Node);
            if (resource.Is(NodeTraits.Fresh) && locks.Find(resource) is var hold && hold >= firstHold && locks[hold].Is(trait))
            {
                context.Undo.Cancel(i);
            }
        }

        for (var i = firstHold; i < locks.Count; i++)
        {
            if (locks[i].Is(HoldTraits.SettingUp))
            {
                WriteMark.Keep(locks[i].Node);
                locks[i].Traits &= ~HoldTraits.SettingUp;
            }
        }
    }
}
