using LockPoint.CompilerServices;
using LockPoint.Locking;

namespace LockPoint.Resources;

/// <summary>The one lock of all handles with equal parents and keys. Its hash is its place in the global order, which so outlives it.</summary>
internal sealed class KeyedNode : PinnedNode
{
    private readonly KeyTable.Stripe stripe;

    public KeyedNode(KeyTable.Stripe stripe, object manager, LockNode? parent, IKeyedResource handle, int hash)
        : base(NodeTraits.Resolved | NodeTraits.Contended, hash) =>
        (this.stripe, Manager, Parent, Resource, Hash) = (stripe, manager, parent, handle, hash);

    public int Hash { get; }

    public KeyedNode? Next { get; set; }

    /// <summary>The first handle that named the lock.</summary>
    public IKeyedResource Handle => (IKeyedResource)Resource!;

    public override string Name =>
        $"{(Parent is null ? "" : Parent.Name + "/")}{Handle.KeyKind[(Handle.KeyKind.LastIndexOf('.') + 1)..]}({string.Join(", ", Handle.KeyValues().Select(key => KeyText.Of(key) ?? $"#{Order}"))})";

    public bool IsNamedBy(LockNode? parent, IKeyedResource handle, int hash) => Hash == hash && Parent == parent && (Resource == handle || handle.HasKeysOf(Handle));

    public override void Unpin(int owner)
    {
        using (stripe.Enter())
        {
            if (RemovePin(owner))
            {
                stripe.Remove(this);
            }
        }
    }
}
