namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class ReadsTwiceTests() : FixerTests<ReadsTwiceFixer>("Make the method a transaction")
{
    [Fact]
    public Task ReadsBothInOneTransaction() => Members(
        """
        - public int Sum(Counter a, Counter b) => a.Value + {|LP4003:b.Value|};
        + [Transaction]
        + public int Sum(Transaction tx, Counter a, Counter b) => a.Value + b.Value;
        """);
}
