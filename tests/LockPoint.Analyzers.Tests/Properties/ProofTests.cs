using System.Globalization;
using System.Text.RegularExpressions;
using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;
using Xunit.Abstractions;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>A clean build is a proof, and an error has a path: random methods are judged, then run on every path.</summary>
public partial class ProofTests(ITestOutputHelper output)
{
    private const int Bodies = 150;

    /// <summary>Runs a method on every path. Returns the rules broken with distinct arguments, those broken with aliased ones, and the retries with distinct ones.</summary>
    private const string Driver = """
        public delegate void Subject(LockManager manager, Cell a, Cell b, Cell busy, Box x, Box y, Cell[] cells, Twig root, Store s, bool p, bool q, int n);

        public class Store { public GuardedDictionary<int, int> Table { get; } = new(); }

        public static class Driver
        {
            public static int Attempts;

            public static (string[], string[], int) Run(string name, bool isTree)
            {
                var subject = typeof(Programs).GetMethods().First(method => method.Name == name && method.GetParameters()[0].ParameterType == typeof(LockManager)).CreateDelegate<Subject>();
                var (distinct, aliased, retries) = (new HashSet<string>(), new HashSet<string>(), 0);
                foreach (var world in isTree ? Worlds.Take(1) : Worlds)
                foreach (var p in new[] { false, true })
                foreach (var q in new[] { false, true })
                for (var n = 0; n <= 3; n++)
                {
                    Attempts = 0;
                    try { subject(world.Manager, world.A, world.B, world.Busy, world.X, world.Y, world.Cells, Root, new Store(), p, q, n); }
                    catch (ProtocolViolationException violation) { (world.IsAliased ? aliased : distinct).Add(violation.Rule); }
                    catch (Exception error) when (error is FormatException or LockTimeoutException or NullReferenceException or ArgumentNullException) { }
                    retries += world.IsAliased ? 0 : Attempts - 1;
                }

                return ([.. distinct], [.. aliased], retries);
            }

            /// A Lock call that does not count: the runtime keeps a lock until each call has had its Unlock, as it cannot tell one name from two.
            public static void LockOnce(this Transaction tx, IResource resource, LockMode mode)
            {
                if (tx.HeldMode(resource) is not { } held) tx.Lock(resource, mode);
                else if (!(held == mode || held == Exclusive || mode == IntentionShared || (held == SharedIntentionExclusive && mode != Exclusive) || (held, mode) == (Update, Shared))) tx.Upgrade(resource, mode);
            }

            public static void LockAllOnce(this Transaction tx, IResource[] resources, LockMode mode)
            {
                foreach (var resource in resources)
                {
                    if (tx.HeldMode(resource) is null) tx.LockAll([resource], mode);
                    else { Intend(resource.Parent); tx.LockOnce(resource, mode); }
                }

                void Intend(IResource? above) { if (above is not null) { Intend(above.Parent); tx.LockOnce(above, mode == Shared ? IntentionShared : IntentionExclusive); } }
            }

            public static bool TryLockOnce(this Transaction tx, IResource resource, LockMode mode)
            {
                if (tx.HeldMode(resource) is null) return tx.TryLock(resource, mode);
                tx.LockOnce(resource, mode);
                return true;
            }

            static readonly Twig Root = Grow(12);
            static readonly (LockManager Manager, Cell A, Cell B, Cell Busy, Box X, Box Y, Cell[] Cells, bool IsAliased)[] Worlds = [.. MakeWorlds(5000), .. MakeWorlds(1)[4..]];

            static Twig Grow(int depth) => depth == 0 ? new Twig() : new Twig { L = Grow(depth - 1), R = Grow(depth - 1) };

            static (LockManager, Cell, Cell, Cell, Box, Box, Cell[], bool)[] MakeWorlds(int escalationThreshold)
            {
                var m = new LockManager(new LockManagerOptions { LockTimeout = TimeSpan.Zero, EscalationThreshold = escalationThreshold });
                Cell a = new(), b = new(), free = new(), taken = new(), e = new(), f = new();
                Box x = new(new Shelf(new Shop())), y = new(new Shelf(new Shop()));
                _ = m.RunAsync(async tx => { await tx.LockAsync(taken, Exclusive); await new TaskCompletionSource().Task; });
                return
                [
                    (m, a, b, free, x, y, [e, f], false), (m, a, b, free, x, y, [], false), (m, a, b, taken, x, y, [e], false), (m, a, b, taken, x, y, [], false),
                    (m, a, a, a, x, x, [a, a], true), (m, a, a, free, x, new Box(x.Shelf), [e, e], true), (m, a, b, b, x, new Box(new Shelf(x.Shelf.Shop)), [b, a], true),
                ];
            }
        }
        """;

    public static TheoryData<int> Seeds => Dice.Seeds(3);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void WhatIsAcceptedNeverThrowsAndWhatIsRefusedHasAPathThatDoes(int seed)
    {
        var dice = new Dice(seed);
        var bodies = new HandLockedBodies(dice);
        var methods = Enumerable.Range(0, Bodies).SelectMany(i =>
        {
            var protocol = dice.Pick("TwoPhase", "TwoPhase", "TwoPhase", "StrictTwoPhase", "RigorousTwoPhase", "Tree", "Tree");
            var body = "Driver.Attempts++; " + (protocol == "Tree" ? bodies.Tree() : bodies.TwoPhase());
            var level = protocol == "Tree" ? "Serializable" : dice.Pick("Serializable", "Serializable", "Serializable", "Serializable", "ReadCommitted", "ReadUncommitted");
            return new[]
            {
                (Name: $"M{i}", protocol, Text: $"[Transaction(Protocol.{protocol}, Isolation = System.Data.IsolationLevel.{level}, InferLocks = {(dice.Percent(70) ? "true" : "false")})] public static void M{i}(Transaction tx, LockManager manager, {HandLockedBodies.Parameters}) {{ {body} }}"),
                (Name: $"L{i}", protocol, Text: $"public static void L{i}(LockManager manager, {HandLockedBodies.Parameters}) => manager.Run(tx => {{ {body} }}, Protocol.{protocol});"),
            };
        }).ToList();
        var source = $"public static partial class Programs {{\n{string.Join("\n", methods.Select(method => method.Text))}\n{HandLockedBodies.Helpers}\n}}";
        var build = Build.Of(source, Driver, Build.Model);
        var verdicts = build.Analyze().Where(diagnostic => diagnostic.Location.SourceTree?.FilePath == "Source0.cs" && (diagnostic.Severity == DiagnosticSeverity.Error || diagnostic.Id == "LP9001"))
            .ToLookup(diagnostic => diagnostic.Location.GetLineSpan().StartLinePosition.Line - 1);
        var asWritten = Runner(build);
        var uncounted = Runner(Build.Of(LockCall().Replace(source, "tx.$1Once("), Driver, Build.Model));

        var (accepted, refused, failures) = (0, 0, new List<string>());
        foreach (var (i, (name, protocol, text)) in methods.Index())
        {
            var (distinct, aliased, retries) = asWritten(name, protocol == "Tree");
            if (!verdicts[i].Any())
            {
                accepted++;
                failures.AddRange(distinct.Length + aliased.Length + retries == 0 ? [] : [$"accepted, but broke [{string.Join(",", distinct)}], aliased [{string.Join(",", aliased)}], {retries} retries: {text}"]);
            }
            else if (verdicts[i].FirstOrDefault(diagnostic => diagnostic.Id != "LP9001") is { } error)
            {
                refused++;
                failures.AddRange(distinct.Length > 0 || uncounted(name, protocol == "Tree").Distinct.Length > 0 ? [] : [$"refused ({error.GetMessage(CultureInfo.InvariantCulture)}), but never threw: {text}"]);
            }
        }

        output.WriteLine($"{accepted} accepted, {refused} refused, {methods.Count - accepted - refused} not proved");
        Assert.True(failures.Count == 0, string.Join("\n", failures.OrderBy(failure => failure.Length).Take(4)).Replace(HandLockedBodies.Parameters, "...", StringComparison.Ordinal));
        Assert.InRange(accepted, methods.Count / 4, methods.Count);
        Assert.InRange(refused, methods.Count / 4, methods.Count);
    }

    private static Func<string, bool, (string[] Distinct, string[] Aliased, int Retries)> Runner(Build build) =>
        build.Load().GetType("Driver")!.GetMethod("Run")!.CreateDelegate<Func<string, bool, (string[], string[], int)>>();

    [GeneratedRegex(@"tx\.(Lock|TryLock|LockAll)\(")]
    private static partial Regex LockCall();
}
