using System.Runtime.CompilerServices;
using LockPoint.Locking;
using LockPoint.Undo;

namespace LockPoint.Collections;

/// <summary>Links that are written in place. Each change logs its inverse, which the changed node's links carry out.</summary>
internal sealed class LockedRing<T> : Ring<T>, IGuardedValue<int>
{
    private int count;

    /// <summary>An undo takes its change off again, so that a waiter's own changes leave no trace.</summary>
    private int changes;

    public LockedRing(GuardedLinkedList<T> list, CollectionGuard guard)
        : base(list, guard) => guard.Counter = this;

    private enum Change
    {
        Attached = 1,
        Detached,
        Assigned,
        Moved,
    }

    public override int Count => count;

    public override int Changes => changes;

    public override Links<T> NewLinks(GuardedLinkedListNode<T>? node, T value) => new LockedLinks(this, node, value);

    public override void Attach(Links<T> links, Links<T> previous)
    {
        Guard.Log(links, 0, (long)Change.Attached);
        Unsafe.As<LockedLinks>(links).Enter(Unsafe.As<LockedLinks>(previous));
        changes++;
    }

    public override void Detach(Links<T> links)
    {
        Guard.Log<object?>(links, links.Previous, (long)Change.Detached);
        Unsafe.As<LockedLinks>(links).Leave();
        changes++;
    }

    int IGuardedValue<int>.Current(LockNode node) => count;

    /// <summary>While a change is uncommitted the count is unknown, which differs from any that was seen.</summary>
    bool IGuardedValue<int>.TryGetReplaced(ref UndoEntry entry, out int replaced)
    {
        replaced = -1;
        return true;
    }

    /// <summary>A node stays with the scheme of its first list, so all links that a locked ring meets are of this class.</summary>
    private sealed class LockedLinks(LockedRing<T> home, GuardedLinkedListNode<T>? node, T element) : Links<T>(node)
    {
        private LockedLinks? next;
        private LockedLinks? previous;

        public override Ring<T> Home
        {
            get => home;
            set
            {
                home.Guard.Log(this, home, (long)Change.Moved);
                home = (LockedRing<T>)value;
            }
        }

        public override Links<T>? Next => next;

        public override Links<T>? Previous => previous;

        public override T Value
        {
            get => element;
            set
            {
                home.Guard.Log(this, element, (long)Change.Assigned);
                element = value;
            }
        }

        public override (Ring<T> Home, Links<T>? Next, T Value) Glimpse => (home, next, element);

        public void Enter(LockedLinks after)
        {
            var before = after.next ?? after;
            (previous, next, after.next, before.previous) = (after, before, this, this);
            home.count++;
        }

        public void Leave()
        {
            (previous!.next, next!.previous) = (next, previous);
            (previous, next) = (null, null);
            home.count--;
        }

        public override void Restore(ref UndoEntry entry)
        {
            switch ((Change)entry.Place)
            {
                case Change.Attached:
                    Leave();
                    home.changes--;
                    break;
                case Change.Detached:
                    Enter(entry.Load<LockedLinks>());
                    home.changes--;
                    break;
                case Change.Assigned:
                    element = entry.Load<T>();
                    break;
                default:
                    home = entry.Load<LockedRing<T>>();
                    break;
            }
        }
    }
}
