using System.Globalization;
using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Xunit.Abstractions;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Inference never changes what a method computes: random bodies are run woven and as written.</summary>
public class InferenceTests(ITestOutputHelper output)
{
    private const int Bodies = 100;

    private const string Driver = """
        public sealed class World
        {
            public Cell[] All = [.. Enumerable.Range(1, 4).Select(n => new Cell { N = n * 3 })];
            public Box[] Boxes;
            public Twig Root = Grow(1, 5);
            public GuardedDictionary<int, int> Map = new() { [0] = 1, [1] = 2, [2] = 3, [3] = 4 };
            public GuardedSortedDictionary<int, int> Book = new() { [0] = 5, [1] = 6, [3] = 7 };

            public World()
            {
                var shelf = new Shelf(new Shop()) { Load = 6 };
                Boxes = [new(shelf) { N = 1 }, new(shelf) { N = 5 }, new(new Shelf(new Shop())) { N = 8 }];
            }

            public object?[] Arguments(int shape, List<int> log, bool p, int n) => shape switch
            {
                0 => [All[0], All[1], Boxes[0], Boxes[2], new[] { All[2], All[3] }, Root, Map, Book, log, p, n],
                1 => [All[0], All[0], Boxes[1], Boxes[1], new[] { All[0], All[0], All[1] }, Root, Map, Book, log, p, n],
                2 => [All[1], null, Boxes[1], Boxes[0], new[] { All[3], All[0] }, Root, Map, Book, log, p, n],
                _ => [null, null, Boxes[0], null, new Cell?[] { All[2], null }, Root, Map, Book, log, p, n],
            };

            public override string ToString() => string.Join(",", All.Select(cell => cell.N).Concat(Boxes.SelectMany(box => new[] { box.N, box.Shelf.Load }))) + Show(Root) + string.Concat(Map.OrderBy(pair => pair.Key).Concat(Book));

            static Twig? Grow(int n, int depth) => depth == 0 ? null : new Twig { N = n * 37 % 101, L = Grow(2 * n, depth - 1), R = Grow(2 * n + 1, depth - 1) };

            static string Show(Twig? node) => node is null ? "." : $"({Show(node.L)}{node.N}{Show(node.R)})";
        }

        public static class Driver
        {
            public static async Task<string> Call(string name, LockManager manager, object?[] arguments)
            {
                try
                {
                    var result = typeof(Programs).GetMethods().First(method => method.Name == name && method.GetParameters()[0].ParameterType == typeof(LockManager))
                        .Invoke(null, System.Reflection.BindingFlags.DoNotWrapExceptions, null, [manager, .. arguments], null);
                    return $"{(result is Task<int> task ? await task : result)}";
                }
                catch (Exception error) { return error.GetType().Name; }
            }

            /// The result or exception, the unguarded side effects and the final state, for each set of arguments.
            public static async Task<List<string>> Outcomes(string name)
            {
                var outcomes = new List<string>();
                for (var i = 0; i < 24; i++)
                {
                    var (world, log) = (new World(), new List<int>());
                    outcomes.Add($"{await Call(name, new LockManager(), world.Arguments(i % 4, log, i / 4 % 2 == 0, i / 8))} [{string.Join(",", log)}] {world}");
                }

                return outcomes;
            }

            /// Random methods from several threads on one world.
            public static void Contend(LockManager manager, int methods, int seed)
            {
                var world = new World();
                var threads = Enumerable.Range(0, 4).Select(thread => Task.Factory.StartNew(() =>
                {
                    var random = new Random((seed * 4) + thread);
                    for (var i = 0; i < 400; i++)
                    {
                        var outcome = Call($"M{random.Next(methods)}", manager, world.Arguments(random.Next(3), [], random.Next(2) == 0, random.Next(3))).Result;
                        if (outcome is "ProtocolViolationException" or "LockTimeoutException" or "TransactionAbortedException" or "InvalidOperationException") throw new Exception(outcome);
                    }
                }, TaskCreationOptions.LongRunning));
                Task.WaitAll([.. threads]);
            }
        }
        """;

    public static TheoryData<int> Seeds => Dice.Seeds(2);

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task AWovenBodyComputesWhatItDoesAsWritten(int seed)
    {
        var (methods, build) = Generate(seed, weakens: true);
        var outcomes = build.Load().GetType("Driver")!.GetMethod("Outcomes")!.CreateDelegate<Func<string, Task<List<string>>>>();
        var failures = new List<string>();
        foreach (var (i, method) in methods.Index())
        {
            var differing = (await Task.Run(() => outcomes($"M{i}"))).Zip(await Task.Run(() => outcomes($"AsWritten{i}"))).Where(pair => pair.First != pair.Second || pair.First.Contains("Violation", StringComparison.Ordinal));
            failures.AddRange(differing.Take(1).Select(pair => $"{method}\n   woven {pair.First[..60]}\n   plain {pair.Second[..60]}"));
        }

        Assert.True(failures.Count == 0, string.Join("\n", failures.OrderBy(failure => failure.Length).Take(3)).Replace(PlainBodies.Parameters, "...", StringComparison.Ordinal));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void TheAnalyzerFindsNoViolationInWovenBodies(int seed)
    {
        var (methods, build) = Generate(seed);
        AssertNoErrors([.. build.Analyze().Where(diagnostic => diagnostic.Location.SourceTree?.FilePath == "Source0.cs")], methods);

        var woven = WovenAsTransactions(build, methods);
        var judged = Judge(woven);
        output.WriteLine($"{woven.Count} woven bodies, {woven.Count(body => body.Contains("ReleaseTheRest", StringComparison.Ordinal))} with a release, {judged.Count(diagnostic => diagnostic.Id == "LP9001")} not proved");
        AssertNoErrors(judged, woven);

        // The same check does fail for a plan that keeps too little.
        Assert.Contains(Judge([.. woven.Select(body => System.Text.RegularExpressions.Regex.Replace(body, @"__plan\.Keep[^;]*;", "__plan.ReleaseTheRest();"))]), diagnostic => diagnostic.Id is "LP1001" or "LP2002");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void ConcurrentRunsOfWovenBodiesAreSerializable(int seed)
    {
        var contend = Generate(seed).Build.Load().GetType("Driver")!.GetMethod("Contend")!.CreateDelegate<Action<LockManager, int, int>>();
        using var recorder = new History.HistoryRecorder();
        contend(new LockManager(new LockManagerOptions { Recorder = recorder }), Bodies, seed);

        var history = recorder.ToHistory();
        var verdict = history.Judge();
        Assert.InRange(history.Events.Count(entry => entry.Kind == History.HistoryEventKind.Commit), 500, int.MaxValue);
        Assert.True(verdict is { IsConflictSerializable: true, IsRecoverable: true, LockViolations.Count: 0 }, verdict.ToString());
    }

    private static (List<string> Methods, Build Build) Generate(int seed, bool weakens = false)
    {
        var dice = new Dice(seed);
        var bodies = new PlainBodies(dice);
        const string Arguments = "a, b, x, y, cells, root, map, book, log, p, n";
        var methods = Enumerable.Range(0, Bodies).Select(i =>
        {
            var (protocol, isAsync) = (dice.Pick("StrictTwoPhase", "StrictTwoPhase", "TwoPhase", "TwoPhase", "RigorousTwoPhase", "ConservativeTwoPhase", "Tree", "Tree"), dice.Percent(25));
            var body = protocol == "Tree" ? bodies.Tree(isAsync) : bodies.TwoPhase(isAsync, protocol == "ConservativeTwoPhase");
            var run = $"manager.{(isAsync ? "RunAsync" : "Run")}(tx => M{i}(tx, manager, {Arguments}), Protocol.{(protocol == "Tree" ? protocol : "StrictTwoPhase")})";
            var level = weakens && protocol != "Tree" && dice.Percent(30) ? dice.Pick("RepeatableRead", "ReadCommitted", "ReadUncommitted") : "Serializable";
            return $"[Transaction(Protocol.{protocol}, Isolation = System.Data.IsolationLevel.{level})] public static {(isAsync ? "async Task<int>" : "int")} M{i}(Transaction tx, LockManager manager, {PlainBodies.Parameters}) {{ {body} }}"
                + $" public static object AsWritten{i}(LockManager manager, {PlainBodies.Parameters}) => {run};";
        }).ToList();
        return ([.. methods.Select(method => method[..method.IndexOf(" public static object", StringComparison.Ordinal)])], Build.Of(Wrap(methods), Driver, Build.Model));
    }

    private static void AssertNoErrors(List<Diagnostic> diagnostics, List<string> methods)
    {
        var errors = diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)
            .Select(error => $"{error.GetMessage(CultureInfo.InvariantCulture)}: {methods[error.Location.GetLineSpan().StartLinePosition.Line - 1]}").ToList();
        Assert.True(errors.Count == 0, string.Join("\n", errors.OrderBy(error => error.Length).Take(3)).Replace(PlainBodies.Parameters, "...", StringComparison.Ordinal));
    }

    private static string Wrap(IEnumerable<string> methods) => $"public static partial class Programs {{\n{string.Join("\n", methods)}\n{PlainBodies.Helpers}\n}}";

    private static List<Diagnostic> Judge(List<string> woven) => [.. Build.Of(Wrap(woven), Build.Model).Analyze().Where(diagnostic => diagnostic.Location.SourceTree?.FilePath == "Source0.cs")];

    /// <summary>Each woven body that has the statements in it, on one line, as a transaction of its own.</summary>
    private static List<string> WovenAsTransactions(Build build, List<string> methods) => [.. methods.Index()
        .Select(method => (method, Woven: Build.Parse(build.GeneratedFor($"Programs.M{method.Index}"), "").GetRoot().DescendantNodes().OfType<MethodDeclarationSyntax>().ElementAtOrDefault(1)))
        .Where(entry => entry.Woven?.GetLeadingTrivia().ToString().Contains("The method's statements", StringComparison.Ordinal) == true)
        .Select(entry => $"{entry.method.Item[..entry.method.Item.IndexOf('{', StringComparison.Ordinal)]} {{ var __plan = new LockPoint.CompilerServices.LockPlan(tx); "
            + $"{string.Join("", entry.Woven!.Body!.DescendantTokens().Select(token => token.Text + (token.HasTrailingTrivia ? " " : "")))} }}")];
}
