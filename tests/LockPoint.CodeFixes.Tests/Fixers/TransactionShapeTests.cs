namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class TransactionShapeTests() : FixerTests<TransactionShapeFixer>("Make the type partial")
{
    [Fact]
    public Task MakesEveryEnclosingTypePartial() => File(
        """
        - public static class Outer
        + public static partial class Outer
          {
        -     internal readonly record struct Work
        +     internal readonly partial record struct Work
              {
        -         [Transaction] void {|LP0001:Up|}(Transaction tx, Counter a) => a.Value++;
        -         [Transaction] void {|LP0001:Down|}(Transaction tx, Counter a) => a.Value--;
        +         [Transaction] void Up(Transaction tx, Counter a) => a.Value++;
        +         [Transaction] void Down(Transaction tx, Counter a) => a.Value--;
              }
          }
        """);

    [Fact]
    public Task IsNotOfferedForAnotherFault() => Members(
        """
          [Transaction] void {|LP0001:Run|}() { }
        """);
}
