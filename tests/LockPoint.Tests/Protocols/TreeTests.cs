namespace LockPoint.Tests;

public sealed class TreeTests : Stage
{
    private readonly Dictionary<char, Twig> tree = new() { ['A'] = new() };

    public TreeTests() => Array.ForEach(["AB", "BD", "BE", "DG", "DH", "HJ"], edge => tree[edge[1]] = new(tree[edge[0]]));

    [Theory]
    [InlineData("+B +E +D -B -E +G -D -G", null)]
    [InlineData("+D +H -D -H", null)]
    [InlineData("+B +E -E -B", null)]
    [InlineData("+A +J", "LP2001")]
    [InlineData("+B -B +D", "LP2001")]
    [InlineData("+D +B", "LP2001")]
    [InlineData("+B +D -D +D", "LP2002")]
    [InlineData("+B -D", "LP1005")]
    public void LocksFollowTheTree(string script, string? rule)
    {
        var error = Record.Exception(() => Manager.Run(
            tx => Array.ForEach(script.Split(' '), step =>
            {
                if (step[0] == '+') tx.Lock(tree[step[1]], Exclusive);
                else tx.Unlock(tree[step[1]]);
            }),
            Protocol.Tree));
        Assert.Equal(rule, error is null ? null : Assert.IsType<ProtocolViolationException>(error).Rule);
        AssertFree(tree.Values);
    }

    [Fact]
    public void OnlyExclusiveLocksAndTheTreeProtocolWillDo()
    {
        Assert.Equal("LP2003", Assert.Throws<ProtocolViolationException>(() => Manager.Run(tx => tx.Lock(tree['A'], Shared), Protocol.Tree)).Rule);
        Assert.Equal("LP0004", Assert.Throws<ProtocolViolationException>(() => Manager.Run(_ => tree['A'].Value)).Rule);
    }

    [Fact]
    public void AnAccessLocksTheWayDown() => Manager.Run(
        tx =>
        {
            tree['J'].Value = tree['A'].Value + 1;
            Assert.Equal("ABDHJ", string.Concat(tree.Keys.Where(name => tx.HeldMode(tree[name]) == Exclusive)));
        },
        Protocol.Tree);

    [Fact]
    public void ALockCoversItsOwnNodeOnly()
    {
        Begin(Protocol.Tree).Lock(tree['B'], Exclusive);
        Assert.True(Manager.Run(tx => tx.TryLock(tree['D'], Exclusive), Protocol.Tree));
    }

    [Fact]
    public void CuttingOffAChildWaitsForWhoeverIsInIt()
    {
        var child = new Link(1);
        var head = new Link(0) { Next = child };
        var inside = Begin(Protocol.Tree).Lock(child, Exclusive);
        var cutter = Begin(Protocol.Tree);
        cutter.Blocks(_ => head.Next = null);
        inside.Commit();
        cutter.Commit();
        Assert.Null(head.Next);
    }
}
