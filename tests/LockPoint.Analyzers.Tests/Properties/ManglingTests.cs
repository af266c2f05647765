using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis.CSharp;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Half-typed code crashes and hangs neither the generator nor the analyzer.</summary>
public class ManglingTests
{
    private const int Rounds = 25;
    private const int WideRounds = 3;

    public static TheoryData<int> Seeds => Dice.Seeds(3);

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task CutAndMangledSourcesCrashNothing(int seed)
    {
        var dice = new Dice(seed);
        var sources = Directory.GetFiles(AppContext.BaseDirectory, "*.cs", SearchOption.AllDirectories)
            .Where(path => !path.StartsWith(Path.Combine(AppContext.BaseDirectory, "Properties"), StringComparison.Ordinal))
            .Order(StringComparer.Ordinal).Select(File.ReadAllText).Where(source => source != Build.Model).ToList();
        await AssertNoCrash(seed, Rounds, () =>
        {
            var source = Mangle(dice, dice.Pick(sources));
            return dice.Percent(25) ? ([source, Mangle(dice, Build.Model)], []) : ([source], [Build.Model]);
        });
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task CutAndMangledMethodsOfTheWideGrammarCrashNothing(int seed)
    {
        var dice = new Dice(seed);
        var bodies = new WideBodies(dice);
        await AssertNoCrash(seed, WideRounds, () =>
        {
            var scheme = dice.Percent(60) ? Scheme.TwoPhase : dice.Pick(Enum.GetValues<Scheme>());
            var methods = Enumerable.Range(0, 8).Select(i => bodies.Next($"M{i}", scheme)).ToList();
            var model = WideModel.Sources(scheme);
            if (dice.Percent(40))
            {
                var part = dice.Pick(model);
                return ([Mangle(dice, part), WideMethod.Program(methods)], [.. model.Where(other => other != part)]);
            }

            // Mostly the bodies alone, since a method with a broken signature is not followed.
            return dice.Percent(75)
                ? ([WideMethod.Program(methods.Select(method => method with { Body = Mangle(dice, method.Body) }))], model)
                : ([Mangle(dice, WideMethod.Program(methods))], model);
        });
    }

    [Fact]
    public void AParentOnAClassThatIsNoResourceCrashesNothing()
    {
        var build = Build.Of("""
            public partial class Bud(Twig up) { [Parent] public Twig Up { get; } = up; [Guarded] public partial int N { get; set; } }
            public partial class Gardener { [Transaction(Protocol.Tree)] public void Grow(Transaction tx, Bud bud) { bud.Up.N++; bud.N++; } }
            """, Build.Model);

        Assert.Contains(build.Analyze(), diagnostic => diagnostic.Id == "LP0002");
    }

    [Theory]
    [InlineData("class C { Cell a = new(); IsLarge => a.N > 10 && a.N < 100; }")]
    [InlineData("partial class C { [Transaction] void M(Transaction tx) => _ = new GuardedDictionary<int, int> { [)] = 1 }; }")]
    public Task ThisHalfTypedSourceCrashesNothing(string source) => AssertNoCrash(0, 1, () => ([source], [Build.Model]));

    /// <summary>Reports every round that fails, with the sources that were made for it.</summary>
    private static async Task AssertNoCrash(int seed, int rounds, Func<(string[] Made, string[] Fixed)> next)
    {
        var failures = new List<string>();
        for (var round = 0; round < rounds; round++)
        {
            var sources = next();
            var error = await Record.ExceptionAsync(async () =>
            {
                var diagnostics = await Task.Run(() => Build.Of([.. sources.Made, .. sources.Fixed]).Analyze()).WaitAsync(TimeSpan.FromMinutes(2));
                Assert.All(diagnostics, diagnostic => Assert.True(diagnostic.Location.IsInSource, $"{diagnostic} has no location"));
            });
            failures.AddRange(error is null ? [] : [$"Seed {seed}, round {round}: {error.Message}\n{string.Join("\n", sources.Made)}"]);
        }

        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
    }

    private static string Mangle(Dice dice, string source)
    {
        var tokens = SyntaxFactory.ParseTokens(source).Select(token => token.ToFullString()).ToList();
        for (var edits = 1 + dice.Below(tokens.Count / 40 + 1); edits > 0 && tokens.Count > 2; edits--)
        {
            var at = dice.Below(tokens.Count);
            var length = Math.Min(1 + dice.Below(4), tokens.Count - at);
            switch (dice.Below(5))
            {
                case 0:
                    tokens.RemoveRange(at, length);
                    break;
                case 1:
                    tokens.InsertRange(dice.Below(tokens.Count), tokens.GetRange(at, length));
                    break;
                case 2:
                    tokens[at] = tokens[at][..dice.Below(tokens[at].Length + 1)].Replace("\"", "", StringComparison.Ordinal) + " ";
                    break;
                default:
                    // A name for a name mostly still parses, and so reaches further in.
                    tokens[at] = dice.Pick(tokens.FindAll(token => token.Trim() is [var first, ..] && tokens[at].Trim() is [var own, ..] && char.IsLetter(first) == char.IsLetter(own)) is [_, ..] alike ? alike : tokens);
                    break;
            }
        }

        return string.Concat(dice.Percent(15) ? tokens.Take(dice.Below(tokens.Count)) : tokens);
    }
}
