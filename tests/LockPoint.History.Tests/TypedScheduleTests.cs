using System.Text;
using static LockPoint.History.Tests.Schedules;

namespace LockPoint.History.Tests;

public class TypedScheduleTests
{
    private const string Expected = "r1(A) w2(A) c1";

    [Theory]
    [InlineData("r1(A)w2(A)c1")]
    [InlineData("R₁[A]; W₂[A]; C₁")]
    [InlineData("read1(A), WRITE2( A ), commit1.")]
    [InlineData("$r_1(A) -> w_{2}(A) → c_1$")]
    [InlineData("S1: r1(A) w2(A, 5) commit T1")]
    [InlineData("H = r1[A=10] w2[A=A+1] commit(T1)")]
    [InlineData("Exercise 3 (b): T1 and T2\nT1 reads first\n\n# r9(Z)\nr1(A) // w9(Z)\r\nw2(A)\rc1")]
    [InlineData("Schedule S1:\n```\n1. r1(A)\n2) w2(A)\u2028- c1\n```")]
    [InlineData("T1: Read (A)\nT1: A := A - 50\nT2: write_item(A)\nT1: COMMIT")]
    [InlineData("T1: R(A), T2: W(A), T1: C")]
    [InlineData("T1 read(A)\nT2 write(A)\nT1 commit")]
    [InlineData("Transaction,Operation\nT1,read(A)\nT2,write(A)\nT1,commit")]
    [InlineData("T1\tT2\nread(A)\n\twrite(A)\ndisplay(A + B)\ncommit\t")]
    [InlineData("A title,,\n\"Time\",\"T1\",\"T2\"\n1,\"r(A)\",\n,,\n2,,\"w(A,5)\"\n3,c,")]
    [InlineData("T1,T2,Remarks\nr(A),,looks first\n,w(A),\nc,,done")]
    [InlineData("#;T1;T2\n1;r(A);\n2;;w(A)\n3;c;")]
    [InlineData("| **T₁** | T₂ | Note |\n|:--|--:|---|\n| `r(A)` | - | first |\n| | w2(A) | |\n| commit | | |")]
    [InlineData("T1 | T2\n--- | ---\nr(A) |\n -- | w(A)\nc |")]
    [InlineData("T2 | T1\n---: | ---\n-- | r(A)\nw(A) |\n-- | c")]
    [InlineData("T1        T2\nread (A)\n          write(A)\ncommit")]
    [InlineData("ｒ１（Ａ）\u00A0w2(A)\u200B c1")]
    public void ReadsEveryNotationAlike(string text) => Assert.Equal(Expected, Spell(TransactionHistory.Parse(text).Events));

    [Fact]
    public void ReadsLocksInATable() => Assert.Equal(
        "lock-S1(A) wait-X2(A) unlock1(A) lock-X2(A) w2(A) c2 unlock2(A)",
        Spell(TransactionHistory.Parse("T1,T2\nlock-S(A),\n,Lock–X (A)\nunlock(A),\n,write(A); commit").Events));

    [Theory]
    [InlineData("r1(A) q2(A)", 1, 7, "not an operation")]
    [InlineData("q1(A)\nr2(A)", 1, 1, "not an operation")]
    [InlineData("r1 A\nr2(A)", 1, 4, "needs an item")]
    [InlineData("T1: Raed(A)\nT2: Read(A)", 1, 5, "not an operation")]
    [InlineData("Raed 1(A)\nr2(A)", 1, 1, "not an operation")]
    [InlineData("r1(A)\nand then some", 2, 1, "not an operation")]
    [InlineData("r1(A w2(A)", 1, 6, "Expected ')'")]
    [InlineData("r1()", 1, 4, "name of an item")]
    [InlineData("read(A)", 1, 1, "names no transaction")]
    [InlineData("sl(A)\nr1(A)", 1, 1, "names no transaction")]
    [InlineData("T1: r(A)\nw(A)", 2, 1, "names no transaction")]
    [InlineData("T1: r2(A)", 1, 5, "stands under T1")]
    [InlineData("r1(a) w2(A)", 1, 10, "differ only in case")]
    [InlineData("r1(A, B)", 1, 4, "two names")]
    [InlineData("ul1(A)", 1, 1, "update lock")]
    [InlineData("r1(A) a1\n r1(A)", 2, 2, "after T1 aborted")]
    [InlineData("r99999999999999999999(A)", 1, 2, "too large")]
    [InlineData("T1: R(A)      W(A)\nT2:      W(A)", 1, 15, "interleave")]
    [InlineData("S1 = r1(A)\nS2 = w2(A)", 2, 1, "second schedule")]
    [InlineData("T1: r(A)\nT1: A := A + 1 commit", 2, 5, "computation")]
    [InlineData("T1,T2\nr(A),w(A)", 2, 6, "Two transactions act")]
    [InlineData("T1,T2\n,,w(A)", 2, 3, "exactly one heading")]
    [InlineData("T1,T1\nr(A),", 1, 1, "same transaction")]
    [InlineData("Step,T1,T2\n2,r(A),\n1,,w(A)", 3, 1, "Sort the rows")]
    [InlineData("Step,T1,T2\nr(A),,", 2, 1, "belongs to no transaction")]
    [InlineData("T1,T2,Audit\nr(A),,\n,,sl(A)", 3, 3, "belongs to no transaction")]
    [InlineData("T1      T2\n\tw(A)", 2, 1, "column is unclear")]
    [InlineData("T1\t\tT2\n\ta", 2, 2, "belongs to no transaction")]
    [InlineData("T1\tT2\n        w(A)", 2, 1, "column is unclear")]
    [InlineData("T1          T2\n     w(A)", 2, 6, "exactly one heading")]
    [InlineData("tree: A(B, B)\nl1(A)", 1, 12, "declared twice")]
    [InlineData("tree: A(B\nl1(A)", 1, 10, "Expected ')'")]
    [InlineData("PK\u0003\u0004\0", 1, 5, "not text")]
    [InlineData("Just a title", 0, 0, "no operations")]
    [InlineData("", 0, 0, "no operations")]
    public void RefusesWhatIsWrongOrAmbiguous(string text, int line, int column, string cause)
    {
        var refusal = Assert.Throws<HistoryFormatException>(() => TransactionHistory.Parse(text));

        Assert.Contains(cause, refusal.Message);
        Assert.Equal((line, column), (refusal.Line, refusal.Column));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("utf-32BE")]
    public void ReadsUnicodeWithOrWithoutAMark(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] text = encoding.GetBytes("r₁(A)\r\nw₂(A)\r\nc₁");

        Assert.Equal(Expected, Spell(TransactionHistory.Read(new MemoryStream(text)).Events));
        Assert.Equal(Expected, Spell(TransactionHistory.Read(new MemoryStream([.. encoding.GetPreamble(), .. text])).Events));
    }

    [Fact]
    public void ALegacyCodePageIsRefusedOnlyInNames()
    {
        static TransactionHistory Latin1(string text) => TransactionHistory.Read(new MemoryStream(Encoding.Latin1.GetBytes(text)));

        Assert.Equal(Expected, Spell(Latin1("Übung\n" + Expected).Events));
        Assert.Contains("UTF-8", Assert.Throws<HistoryFormatException>(() => Latin1("r1(Kä) w2(Kö)")).Message);
    }

    [Fact]
    public void DamagedTextIsJudgedOrRefusedButNeverCrashes()
    {
        string[] samples = ["tree: A(B)\nS: sl1(A) r_{1}[A] xl2(A) w2(A,5) upgrade1(B) c1 a2", "| # | T1 | T2 |\n|-|-|-|\n|1|r(A)||\n|2||w(A); commit|", "T1    T2\nr(A)\n      w(A)"];
        const string Noise = "()[]{},;|:=\"#_-\t\n 019TrwcA₁٣";
        var random = new Random(7);
        int judged = 0;
        for (int run = 0; run < 6000; run++)
        {
            var text = new StringBuilder(samples[run % samples.Length]);
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                text.Remove(random.Next(text.Length), random.Next(2)).Insert(random.Next(text.Length), Noise[random.Next(Noise.Length)]);
            }

            var failure = Record.Exception(() => Judge(text.ToString()).ToString());
            Assert.True(failure is null or HistoryFormatException, $"{text}\n{failure}");
            judged += failure is null ? 1 : 0;
        }

        Assert.InRange(judged, 100, 5900);
    }
}
