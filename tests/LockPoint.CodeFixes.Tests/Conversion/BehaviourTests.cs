using Microsoft.CodeAnalysis.CSharp;
using static LockPoint.CodeFixes.Tests.Conversion.Converting;

namespace LockPoint.CodeFixes.Tests.Conversion;

/// <summary>A case is a class, then a line "// Prints ...", and then its checks, which are a file of their own.</summary>
public sealed class BehaviourTests
{
    private const string Threads = """
        public static class Threads
        {
            public static void Run(int count, Action<int> work) => Task.WaitAll(
                Enumerable.Range(0, count).Select(i => Task.Factory.StartNew(() => work(i), TaskCreationOptions.LongRunning)));

            public static void Repeat(int times, Action work) => Run(4, _ => { for (var i = 0; i < times; i++) work(); });

            public static string Error(Action work)
            {
                try { work(); return "none"; }
                catch (Exception error) { return error.GetType().Name; }
            }
        }
        """;

    public static TheoryData<string> Cases =>
        [.. Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "Conversion", "Cases"))
            .Select(path => Path.GetFileName(path))];

    [Theory, MemberData(nameof(Cases))]
    public async Task TheSameChecksPassBeforeAndAfter(string name)
    {
        var parts = Surroundings.Page($"Conversion/Cases/{name}").Split("// Prints ");
        var (expected, checks) = (parts[1].Split('\n', 2)[0], parts[1].Split('\n', 2)[1]);
        var before = ProjectOf(parts[0], checks, Threads);

        var action = (await Offer(before))!;
        var after = await action.Apply(before);

        Assert.Equal("Convert to LockPoint", action.Title);
        Assert.DoesNotMatch(@"\block\b|Monitor|gate", await after.Text());
        Assert.Equal(checks, await after.Text(1));
        Assert.Equal(expected, await before.Run());
        Assert.Equal(expected, await after.Run());
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public async Task TheManualsExampleIsConvertedAsShown(string newLine)
    {
        var blocks = Surroundings.Page("docs/converting.md").Split("```csharp\n").Skip(1)
            .Select(block => block.Split("```")[0].ReplaceLineEndings(newLine)).ToList();
        var project = ProjectOf(blocks[0]);

        Assert.Equal(blocks[1], await (await (await Offer(project))!.Apply(project)).Text());
    }

    [Fact]
    public async Task EachPartOfAClassIsConverted()
    {
        var before = ProjectOf(
            "public partial class Tally { readonly object gate = new(); public void Add() { lock (gate) total++; } }",
            "public partial class Tally { int total; public int Total() { lock (gate) return total; } }",
            "public static class Checks { public static IEnumerable<object> Run() { var t = new Tally(); Threads.Repeat(500, t.Add); return [t.Total()]; } }",
            Threads);

        Assert.Equal("2000", await (await (await Offer(before))!.Apply(before)).Run());
    }

    [Theory, MemberData(nameof(Cases))]
    public async Task HalfTypedCodeIsLeftAloneOrStillCompiles(string name)
    {
        var source = Surroundings.Page($"Conversion/Cases/{name}").Split("// Prints ")[0];
        var tokens = (await CSharpSyntaxTree.ParseText(source).GetRootAsync()).DescendantTokens().ToList();
        var random = new Random(source.Length);
        for (var round = 0; round < 4; round++)
        {
            var cut = tokens[random.Next(tokens.Count)].Span;
            var before = ProjectOf(source.Remove(cut.Start, cut.Length));

            var after = await Offer(before) is { } action && action.Title.StartsWith("Convert", StringComparison.Ordinal)
                ? await action.Apply(before)
                : before;

            Assert.True(await Errors(after) <= await Errors(before));
        }

        static async Task<int> Errors(Microsoft.CodeAnalysis.Project project) =>
            (await project.GetCompilationAsync())!.GetDiagnostics()
                .Count(found => found.Severity == Microsoft.CodeAnalysis.DiagnosticSeverity.Error);
    }
}
