using System.ComponentModel;
using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Protocols;
using LockPoint.Resources;
using LockPoint.Schemes;
using LockPoint.Transactions;
using LockPoint.Undo;

namespace LockPoint.CompilerServices;

/// <summary>Finds the field behind a guarded property. For generated code.</summary>
/// <typeparam name="T">The property's type.</typeparam>
/// <param name="resource">The object that has the property.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public delegate ref T GuardedField<T>(IResource resource);

/// <summary>The accessors of one guarded property. For generated code.</summary>
/// <typeparam name="T">The property's type.</typeparam>
/// <param name="name">The property's name, for messages.</param>
/// <param name="locate">Finds its field.</param>
/// <param name="isChildLink">Whether it is marked <see cref="ChildAttribute"/>.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class GuardedProperty<T>(string name, GuardedField<T> locate, bool isChildLink = false)
{
    private readonly FieldRestorer restorer = new(name, locate);

    private bool IsPlain => typeof(T).IsValueType || !isChildLink;

    /// <summary>Reads the property under a lock, which is taken now if none covers it.</summary>
    /// <param name="resource">The object that has the property.</param>
    /// <param name="state">Its lock state.</param>
    /// <param name="field">The property's field.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Get(IResource resource, ref ResourceLock state, ref T field)
    {
        var node = state.NodeOf(resource);
        return IsPlain && Ambient.OnThread is { } context && context.TryAccessThin(node, Mode.S) ? field : GetChecked(node, ref field);
    }

    /// <summary>Writes the property under a lock, which is taken now if none covers it, and logs the old value.</summary>
    /// <param name="resource">The object that has the property.</param>
    /// <param name="state">Its lock state.</param>
    /// <param name="field">The property's field.</param>
    /// <param name="value">The new value.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(IResource resource, ref ResourceLock state, ref T field, T value)
    {
        var node = state.NodeOf(resource);
        if (IsPlain && Ambient.OnThread is { } context && context.TryAccessThin(node, Mode.X))
        {
            context.Undo.Add(node, restorer, field);
            DirtyReads.Store(context, node, ref field, value);
        }
        else
        {
            SetChecked(node, ref field, value);
        }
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
                    return engine.For(node).Read(node, restorer, ref field);
                }

                if (context.Isolation >= Isolation.ReadCommitted)
                {
                    return ReadBriefly(context, node, ref field);
                }
            }

            context.Access(node, Mode.S, name);
            context.Log?.Accessed(node, name, isWrite: false);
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
            context.Log?.Accessed(node, name, isWrite: false);
            using (DirtyReads.Enter<T>(node))
            {
                return field;
            }
        }

        var planned = context.Briefs.Count;
        try
        {
            if (BriefLocks.Request(context, node, Mode.S))
            {
                context.Requests.Sort();
                context.AcquireOnDemand();
            }

            context.Log?.Accessed(node, name, isWrite: false);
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
            context.ThrowIfAborting();
            SetUp.NoteWrite(context, node);
            if (context.Takes(SlowPaths.Protocol) && context.Control is Engine engine && !context.Made(node))
            {
                engine.For(node).Write(node, restorer, ref field, value);
                return;
            }

            context.Access(node, Mode.X, name);
        }

        if (isChildLink && field is IResource old && !ReferenceEquals(old, value))
        {
            (context.Control as TreeLocking)?.LockDisplacedChild(Nodes.Of(old));
        }

        context.Log?.Accessed(node, name, isWrite: true);
        context.Undo.Add(node, restorer, field);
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

    [MethodImpl(MethodImplOptions.NoInlining)]
    private T GetChecked(LockNode node, ref T field)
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

        return CommittedReads.Read(node, restorer, ref field);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SetChecked(LockNode node, ref T field, T value)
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
            lone.self.Write(context, lone.node, ref lone.self.restorer.FieldOf(lone.node), lone.value);
            return true;
        });
    }

    private sealed class FieldRestorer(string name, GuardedField<T> locate) : Property<T>(name)
    {
        public override ref T FieldOf(LockNode node) => ref locate((IResource)node.Resource!);
    }
}
