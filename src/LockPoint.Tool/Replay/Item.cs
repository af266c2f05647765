using LockPoint.CompilerServices;
using LockPoint.Resources;
using LockPoint.Undo;

namespace LockPoint.Tool;

/// <summary>
/// A data item of a schedule. Its value is the number of its writer, so a read shows whose write it saw. It is written by
/// hand because the generator fixes the scheme at compile time.
/// </summary>
internal sealed class Item(Scheme scheme, Item? parent) : IResource
{
    public const string Property = "Value";

    private const long Nobody = -1;

    private static readonly GuardedProperty<long> Value = new(Property, static item => ref ((Item)item)._writer);

    private ResourceLock _state = ResourceLock.Create(scheme);
    private long _writer = Nobody;

    public ref ResourceLock LockState => ref _state;

    public Scheme Scheme => scheme;

    public IResource? Parent => parent;

    /// <summary>What the runtime calls it, in events and messages.</summary>
    public string RuntimeName => Nodes.Of(this).Name;

    /// <summary>Returns the writer of the value; null for the initial one.</summary>
    public long? Read() => Value.Get(this, ref _state, ref _writer) is var writer and not Nobody ? writer : null;

    public void Write(long writer) => Value.Set(this, ref _state, ref _writer, writer);
}
