using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Resources;
using LockPoint.Schemes;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.Accesses;

/// <summary>Reads and writes one guarded property, under any protocol or outside a transaction.</summary>
internal abstract class PropertyAccess<T>(string name, bool isChildLink = false) : Property<T>(name)
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public T Get(LockNode node, ref T field)
    {
        if (Ambient.OnThread is { } context)
        {
            return Read(context, node, ref field);
        }

        if (Ambient.Flow is { } flow)
        {
            using var use = flow.EnterToBlock();
            return Read(use.Context, node, ref field);
        }

        return CommittedReads.Read(node, this, ref field);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Set(LockNode node, ref T field, T value)
    {
        if (Ambient.OnThread is { } context)
        {
            Write(context, node, ref field, value);
            return;
        }

        if (Ambient.Flow is { } flow)
        {
            using var use = flow.EnterToBlock();
            Write(use.Context, node, ref field, value);
            return;
        }

        if (Autocommit.ManagerOrLatch(node, out var latch) is not { } manager)
        {
            using (latch)
            using (WriteMark.BeginStore(node))
            {
                field = value;
                NoteLink(node, value);
                return;
            }
        }

        Autocommit.Run(manager, node, (self: this, node, value), static (context, lone) =>
        {
            lone.self.Write(context, lone.node, ref lone.self.FieldOf(lone.node), lone.value);
            return true;
        });
    }

    private T Read(TransactionContext context, LockNode node, ref T field)
    {
        if (!QuickLocks.TryAccess(context, node, Mode.S))
        {
            context.ThrowIfAborting();
            SetUp.NoteRead(context, node);
            if (context.Takes(SlowPaths.Protocol) && !context.Made(node))
            {
                if (context.Control is Engine engine)
                {
                    return engine.For(node).Read(node, this, ref field);
                }

                if (context.Isolation >= Isolation.ReadCommitted)
                {
                    return ReadBriefly(context, node, ref field);
                }
            }

            context.Access(node, Mode.S, Name);
            context.Log?.Accessed(node, Name, isWrite: false);
        }

        if (context.Takes(SlowPaths.Remembering))
        {
            context.Reads.Add(new ValueObservation<T>(node, this));
        }

        NoteLink(node, field);
        return field;
    }

    private T ReadBriefly(TransactionContext context, LockNode node, ref T field)
    {
        TwoPhaseLocking.Of(context, node).CheckScheme(node);
        Binding.Use(context, node);
        if (context.Isolation == Isolation.ReadUncommitted)
        {
            context.Log?.Accessed(node, Name, isWrite: false);
            using (DirtyReads.Enter<T>(node))
            {
                return field;
            }
        }

        var planned = context.Briefs.Count;
        try
        {
            BriefLocks.Take(context, node);
            context.Log?.Accessed(node, Name, isWrite: false);
            return field;
        }
        finally
        {
            context.Briefs.EndRead(context, node, planned);
        }
    }

    private void Write(TransactionContext context, LockNode node, ref T field, T value)
    {
        if (!QuickLocks.TryAccess(context, node, Mode.X))
        {
            context.BeforeWrite(node);
            if (context.Takes(SlowPaths.Protocol) && context.Control is Engine engine && !context.Made(node))
            {
                engine.For(node).Write(node, this, ref field, value);
                return;
            }

            context.Access(node, Mode.X, Name);
        }

        if (isChildLink && field is IResource old && !ReferenceEquals(old, value))
        {
            (context.Control as TreeLocking)?.LockDisplacedChild(Nodes.Of(old));
        }

        context.Log?.Accessed(node, Name, isWrite: true);
        context.Undo.Add(node, this, field);
        DirtyReads.Store(context, node, ref field, value);
        NoteLink(node, value);
    }

    private void NoteLink(LockNode node, T value)
    {
        if (!typeof(T).IsValueType && isChildLink && value is IResource child)
        {
            TreeLinks.NoteLink(node, Nodes.Of(child));
        }
    }
}
