using LockPoint;

namespace Indexing;

[Resource(Scheme.Tree)]
internal sealed partial class Node(int key, string value)
{
    public int Key { get; } = key;

    public string Value { get; } = value;

    /// <summary>Higher belongs nearer the root. Being random, it makes the shape independent of the order of the keys.</summary>
    public int Priority { get; } = Random.Shared.Next();

    [Guarded, Child] public partial Node? Left { get; set; }

    [Guarded, Child] public partial Node? Right { get; set; }
}
