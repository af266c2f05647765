using System.Runtime.CompilerServices;
using LockPoint.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Resources;

/// <summary>One manager's locks by key. A lock is here only while some attempt has named it.</summary>
internal sealed class KeyTable(object manager, bool isOnServer)
{
    private const int StripeBits = 6;
    private const int RecentPins = 8;

    private static readonly ConditionalWeakTable<LockNode, Anchor> Anchors = [];

    private readonly Stripe[] stripes = [.. Enumerable.Range(0, 1 << StripeBits).Select(_ => new Stripe())];

    public int Count => stripes.Sum(stripe => stripe.Count);

    private object Manager => manager;

    private bool IsOnServer => isOnServer;

    /// <summary>The handle's lock, which stays the same until the attempt ends.</summary>
    public static KeyedNode Pin(ResourceUser user, IKeyedResource handle)
    {
        var pins = user.Pins;
        for (var i = pins.Count - 1; i >= Math.Max(0, pins.Count - RecentPins); i--)
        {
            if (pins[i].Resource == handle)
            {
                return (KeyedNode)pins[i];
            }
        }

        var parent = handle.Parent is { } above ? ParentNode(user, above, handle) : null;
        var hash = (int)((uint)(handle.HashKeys() + (31 * (parent?.Order ?? 0))) * 2654435761u);
        var stripe = user.Keys.stripes[hash >>> (32 - StripeBits)];
        using (stripe.Enter())
        {
            var node = stripe.Find(parent, handle, hash) ?? stripe.Add(new KeyedNode(stripe, user.Keys.Manager, parent, handle, hash));
            if (!node.IsPinnedBy(user.Id))
            {
                node.AddPin(user.Id);
                pins.Add(node);
            }

            return node;
        }
    }

    /// <summary>A child in memory remembers its parent's node, which must therefore stay for as long as the child lives.</summary>
    public static KeyedNode PinFor(ResourceUser user, IKeyedResource handle, LockNode child)
    {
        var parent = Pin(user, handle);
        Anchors.TryAdd(child, new Anchor(user.Keys, parent));
        return parent;
    }

    private static LockNode ParentNode(ResourceUser user, IResource parent, IKeyedResource handle)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        var node = Nodes.Of(user, parent);
        if (node is not KeyedNode && user.Keys.IsOnServer)
        {
            throw BadParent.Unnamed(handle.KeyKind, node);
        }

        if (node.Is(NodeTraits.Tree | NodeTraits.Engine))
        {
            throw BadParent.OtherScheme(handle.KeyKind, node);
        }

        Nodes.Resolve(user, node);
        return node;
    }

    /// <summary>A chained hash table under a latch of its own, which spins: it is held for a few steps, and a monitor would cost more than they do.</summary>
    internal sealed class Stripe
    {
        private const int Smallest = 4;

        private Bucket[] buckets = new Bucket[Smallest];
        private int isLatched;

        public int Count { get; private set; }

        public Held Enter()
        {
            // A yield, unlike a sleep, cannot be interrupted.
            for (var tries = 0; Volatile.Read(ref isLatched) != 0 || Interlocked.Exchange(ref isLatched, 1) != 0; tries++)
            {
                Thread.SpinWait(tries < 20 || !Thread.Yield() ? 4 : 0);
            }

            return new(this);
        }

        public KeyedNode? Find(LockNode? parent, IKeyedResource handle, int hash)
        {
            var node = HeadOf(hash);
            while (node is not null && !node.IsNamedBy(parent, handle, hash))
            {
                node = node.Next;
            }

            return node;
        }

        public KeyedNode Add(KeyedNode node)
        {
            if (++Count > buckets.Length)
            {
                Resize(buckets.Length * 2);
            }

            Link(node);
            return node;
        }

        public void Remove(KeyedNode node)
        {
            ref var head = ref HeadOf(node.Hash);
            if (head == node)
            {
                head = node.Next;
            }
            else
            {
                var before = head!;
                while (before.Next != node)
                {
                    before = before.Next!;
                }

                before.Next = node.Next;
            }

            if (--Count * 8 < buckets.Length && buckets.Length > Smallest)
            {
                Resize(buckets.Length / 2);
            }
        }

        private ref KeyedNode? HeadOf(int hash) => ref buckets[(hash ^ (hash >>> 13)) & (buckets.Length - 1)].Head;

        private void Link(KeyedNode node)
        {
            ref var head = ref HeadOf(node.Hash);
            (node.Next, head) = (head, node);
        }

        private void Resize(int size)
        {
            var old = buckets;
            buckets = new Bucket[size];
            foreach (var bucket in old)
            {
                for (var node = bucket.Head; node is not null;)
                {
                    var next = node.Next;
                    Link(node);
                    node = next;
                }
            }
        }

        public readonly struct Held(Stripe stripe) : IDisposable
        {
            public void Dispose() => Volatile.Write(ref stripe.isLatched, 0);
        }

        private struct Bucket
        {
            public KeyedNode? Head;
        }
    }

    /// <summary>Pins a node and its named ancestors until it is collected.</summary>
    private sealed class Anchor
    {
        private readonly KeyedNode lowest;

        public Anchor(KeyTable table, KeyedNode lowest)
        {
            this.lowest = lowest;
            for (var node = lowest; node is not null; node = node.Parent as KeyedNode)
            {
                using (table.stripes[node.Hash >>> (32 - StripeBits)].Enter())
                {
                    node.AddPin(0);
                }
            }
        }

        ~Anchor()
        {
            for (var node = lowest; node is not null; node = node.Parent as KeyedNode)
            {
                node.Unpin(0);
            }
        }
    }
}
