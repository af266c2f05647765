namespace LockPoint.Benchmarks;

[Resource(Scheme.Tree)]
internal sealed partial class IndexNode(int key)
{
    public int Key { get; } = key;

    [Guarded] public partial long Hits { get; set; }

    [Guarded, Child] public partial IndexNode? Left { get; set; }

    [Guarded, Child] public partial IndexNode? Right { get; set; }
}

/// <summary>Counts a hit on a key of a balanced search tree, hand over hand.</summary>
internal sealed partial class TreeIndex(int size) : Contender
{
    private readonly IndexNode root = Build(0, size)!;

    private LockManager Manager { get; } = new();

    public override void Operate(int first, int second) => Hit(root, first);

    public override bool IsIntact() => Hit(root, 0) + 1 == Hit(root, 0);

    [Transaction(Protocol.Tree)]
    public long Hit(Transaction tx, IndexNode top, int key)
    {
        var node = top;
        while (node.Key != key)
        {
            node = (key < node.Key ? node.Left : node.Right)!;
        }

        return ++node.Hits;
    }

    private static IndexNode? Build(int from, int to) =>
        from == to ? null : new((from + to) / 2) { Left = Build(from, (from + to) / 2), Right = Build(((from + to) / 2) + 1, to) };
}

/// <summary>The same tree under one lock.</summary>
internal sealed class LockedIndex(int size) : Contender
{
    private readonly Node root = Build(0, size)!;

    public override void Operate(int first, int second) => Hit(first);

    public override bool IsIntact() => Hit(0) + 1 == Hit(0);

    private long Hit(int key)
    {
        lock (root)
        {
            var node = root;
            while (node.Key != key)
            {
                node = (key < node.Key ? node.Left : node.Right)!;
            }

            return ++node.Hits;
        }
    }

    private static Node? Build(int from, int to) => from == to ? null : new((from + to) / 2, Build(from, (from + to) / 2), Build(((from + to) / 2) + 1, to));

    private sealed record Node(int Key, Node? Left, Node? Right)
    {
        public long Hits { get; set; }
    }
}
