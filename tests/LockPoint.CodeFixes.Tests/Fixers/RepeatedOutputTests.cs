namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class RepeatedOutputTests() : FixerTests<RepeatedOutputFixer>("Move the I/O to OnCommit")
{
    [Fact]
    public Task CapturesGuardedStateFirst() => Body(
        """
          var file = "log";
        - {|LP4005:File.AppendAllText(file, contents: $"{a.Value}")|}; // audit
        + var contents2 = $"{a.Value}";
        + tx.OnCommit(() => File.AppendAllText(file, contents: contents2)); // audit
        """);

    [Fact]
    public Task CapturesALoopVariable() => Body(
        """
        - for (var i = 0; i < 3; i++) {|LP4005:Console.WriteLine(i)|};
        + for (var i = 0; i < 3; i++)
        + {
        +     var value = i;
        +     tx.OnCommit(() => Console.WriteLine(value));
        + }
        """);

    [Fact]
    public Task KeepsAnExpressionBody() => Members(
        """
        - [Transaction] void Say(Transaction tx, TextWriter log) => {|LP4005:log.Write("done")|};
        + [Transaction] void Say(Transaction tx, TextWriter log) => tx.OnCommit(() => log.Write("done"));
        """);

    [Fact]
    public Task IsNotOfferedWhereTheMeaningWouldChange() => Body(
        """
          var folder = {|LP4005:Directory.CreateDirectory("out")|};
          await {|LP4005:Console.Out.WriteLineAsync("awaited")|};
          {|LP4005:Console.WriteLine(a)|};
          try { {|LP4005:Directory.Delete("out")|}; } catch (IOException) { }
          using var log = new StreamWriter("log");
          {|LP4005:log.Write("closed by then")|};
        """,
        returns: "async Task");
}
