namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class TreeParentNotHeldTests() : FixerTests<TreeParentNotHeldFixer>("Take the child before releasing the parent")
{
    [Fact]
    public Task HoistsTheChild() => Body(
        """
          tx.Lock(node, Exclusive);
          var left = node.Left!;
        + tx.Lock(left, Exclusive);
          tx.Unlock(node);
        - {|LP2001:tx.Lock(left, Exclusive)|};
        """,
        options: "Protocol.Tree");

    [Fact]
    public Task SinksTheReleasePastANullTest() => Body(
        """
          tx.Lock(node, Exclusive);
          var left = node.Left;
        - tx.Unlock(node);
          if (left is null) return;
        - {|LP2001:tx.Lock(left, Exclusive)|};
        + tx.Lock(left, Exclusive);
        + tx.Unlock(node);
        """,
        options: "Protocol.Tree");
}
