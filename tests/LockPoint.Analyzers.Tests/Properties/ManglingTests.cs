using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis.CSharp;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Half-typed code crashes and hangs neither the generator nor the analyzer.</summary>
public class ManglingTests
{
    private const int Rounds = 25;

    public static TheoryData<int> Seeds => Dice.Seeds(3);

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task CutAndMangledSourcesCrashNothing(int seed)
    {
        var dice = new Dice(seed);
        var sources = Directory.GetFiles(AppContext.BaseDirectory, "*.cs", SearchOption.AllDirectories).Order(StringComparer.Ordinal).Select(File.ReadAllText).Where(source => source != Build.Model).ToList();
        for (var round = 0; round < Rounds; round++)
        {
            var (source, model) = (Mangle(dice, dice.Pick(sources)), dice.Percent(25) ? Mangle(dice, Build.Model) : Build.Model);
            var diagnostics = await Task.Run(() => Build.Of(source, model).Analyze()).WaitAsync(TimeSpan.FromMinutes(2));
            Assert.All(diagnostics, diagnostic => Assert.True(diagnostic.Location.IsInSource, $"{diagnostic} has no location"));
        }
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
