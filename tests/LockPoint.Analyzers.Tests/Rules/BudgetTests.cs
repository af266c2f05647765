using LockPoint.Analyzers.Tests.Harness;

namespace LockPoint.Analyzers.Tests.Rules;

/// <summary>Long methods are still judged, and where a budget runs out the answer is LP9001 and never silence.</summary>
public class BudgetTests
{
    private const int Ifs = 200;

    [Theory]
    [InlineData("if (n > #) sum += #;")]
    [InlineData("if (flags[#]) sum = #;")]
    [InlineData("if (flags[#]) tx.Lock(a, Shared);")]
    [InlineData("if (flags[#]) tx.Lock(cells[#], Shared);")]
    [InlineData("if (flag#) tx.Lock(cell#, Shared);")]
    [InlineData("if (flag# && n != #) cell#.N++;")]
    [InlineData("if (tx.TryLock(cell#, Shared)) sum += cell#.N;")]
    public void TwoHundredIfsHideNoError(string statement) => Verify($"""
        {Repeat(statement)}
        tx.Lock(a, Shared);
        tx.Unlock(a);
        tx.Lock(b, Shared); // LP1001
        """);

    [Fact]
    public void ManyInferredLocksStayProvedWhileNothingIsReleased() => Verify($"tx.Lock(a, Shared); {Repeat("if (n % 201 == #) cell#.N++;")} {Repeat("if (flag#) cell#.N--;")}");

    [Fact]
    public void TooManyDifferentSetsOfLocksAreNotProved() => Verify($"{Repeat("if (flag#) tx.Lock(cell#, Shared);")} {Repeat("if (flag#) tx.Unlock(cell#);")}", " // LP9001");

    [Fact]
    public void CallsThatNestTooDeeplyAreNotProved() =>
        Verify("Step0(tx, a);", " // LP9001", string.Concat(Enumerable.Range(0, 100).Select(i => $"void Step{i}(Transaction tx, Cell a) => {(i < 99 ? $"Step{i + 1}(tx, a)" : "tx.Unlock(a)")};")));

    [Fact]
    public void AnExplodingCallTreeIsNotProved() =>
        Verify("Step0(tx, a);", " // LP9001", string.Concat(Enumerable.Range(0, 40).Select(i => $"void Step{i}(Transaction tx, Cell a) {{ {(i < 39 ? $"Step{i + 1}(tx, a); Step{i + 1}(tx, a)" : "tx.Lock(a, Shared)")}; }}")));

    [Fact]
    public void AVeryLongExpressionCrashesNothing() => Verify($"sum = {string.Join(" + ", Enumerable.Repeat("a.N", 3000))}; tx.Unlock(b); // LP1005");

    [Theory]
    [InlineData("30 optional filters")]
    [InlineData("a chain of 50 LINQ operators")]
    [InlineData("a composite of 20 overriding classes")]
    [InlineData("a hand-locked switch of 40 cases")]
    public void MethodsWhosePathsMultiplyAreProved(string name)
    {
        var source = CompilerBenchmarks.HardMethods.All[name];
        Expectations.Verify(Build.Of(source), source);
    }

    private static string Repeat(string text) => string.Concat(Enumerable.Range(0, Ifs).Select(i => text.Replace("#", $"{i}", StringComparison.Ordinal)));

    private static void Verify(string body, string mark = "", string members = "")
    {
        var source = $$"""
            #pragma warning disable LP5001
            public partial class Long
            {
                [Transaction(Protocol.TwoPhase)]
                public int Run(Transaction tx, Cell a, Cell b, int n, bool[] flags, Cell[] cells{{Repeat(", bool flag#, Cell cell#")}}){{mark}}
                {
                    var sum = 0;
                    {{body}}
                    return sum;
                }

                {{members}}
            }
            """;
        Expectations.Verify(Build.Of(source, Build.Model), source);
    }
}
