namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class TreeRelockTests() : FixerTests<TreeRelockFixer>("Drop the early release")
{
    [Fact]
    public Task KeepsTheNode() => Body(
        """
          tx.Lock(node, Exclusive);
        - tx.Unlock(node);
        - {|LP2002:node.Key|} = 1;
        + node.Key = 1;
        """,
        options: "Protocol.Tree");
}
