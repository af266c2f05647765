namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class WriteOutsideTests() : FixerTests<WriteOutsideFixer>("Make the method a transaction")
{
    [Fact]
    public Task CallersKeepCompiling() => File(
        """
        - public static class Work
        + public static partial class Work
          {
              /// <summary>Swaps.</summary>
        -     public static void Swap(this Counter a, Counter b) => ({|LP4002:a.Value|}, {|LP4002:b.Value|}) = (1, 2);
        +     [Transaction]
        +     public static void Swap(this Counter a, Transaction tx, Counter b) => (a.Value, b.Value) = (1, 2);
              static void Call(Counter a) => a.Swap(a);
          }
        """);

    [Fact]
    public Task ChoosesTheTreeProtocolAndAFreeName() => Members(
        """
        - public void Set(Node node, int tx) => {|LP4002:node.Key|} = tx;
        + [Transaction(Protocol.Tree)]
        + public void Set(Transaction tx2, Node node, int tx) => node.Key = tx;
        """);

    [Fact]
    public Task TheCallerOfAHelperBecomesTheTransaction() => Members(
        """
          private static void Bump(Counter a) => a.Value++;
        - public void Call(Counter a) => {|LP4002:Bump(a)|};
        + [Transaction]
        + public void Call(Transaction tx, Counter a) => Bump(a);
        """);

    [Fact]
    public Task IsNotOfferedWhereNoEntryPointFits() => Members(
        """
          public virtual void Reset(Counter a) => {|LP4002:a.Value|} = 0;
          public IEnumerable<int> Steps(Counter a) { {|LP4002:a.Value|} = 0; yield return 0; }
          Action Later(Counter a) => () => {|LP4002:a.Value|} = 0;
        """);
}
