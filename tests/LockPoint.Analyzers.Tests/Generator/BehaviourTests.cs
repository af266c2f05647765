using System.Collections.Concurrent;
using System.Reflection;
using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Tests.Generator;

/// <summary>Compiles the case files, and runs each method of their <c>Checks</c> class against the generated code.</summary>
public class BehaviourTests
{
    private static readonly string[] Files = ["Shapes", "Plans", "Data", "Entries", "Fidelity"];
    private static readonly ConcurrentDictionary<string, Lazy<Build>> Builds = new();
    private static readonly ConcurrentDictionary<string, Lazy<Assembly>> Assemblies = new();

    public static TheoryData<string, string> Checks
    {
        get
        {
            var checks = new TheoryData<string, string>();
            foreach (var file in Files)
            {
                var type = Build.Parse(Build.Case("Generator", file), "").GetRoot().DescendantNodes().OfType<ClassDeclarationSyntax>().Single(type => type.Identifier.Text == "Checks");
                type.Members.OfType<MethodDeclarationSyntax>().Where(method => method.Modifiers.Any(SyntaxKind.PublicKeyword)).ToList().ForEach(method => checks.Add(file, method.Identifier.Text));
            }

            return checks;
        }
    }

    internal static Build BuildOf(string file) => Builds.GetOrAdd(file, _ => new(() =>
        Build.Of(Build.Input([Build.Case("Generator", file), Build.Model], references: [MetadataReference.CreateFromFile(typeof(Assert).Assembly.Location)])))).Value;

    [Theory]
    [MemberData(nameof(Checks))]
    public async Task GeneratedCodeBehaves(string file, string check)
    {
        var method = Assemblies.GetOrAdd(file, _ => new(() => BuildOf(file).Load())).Value.GetType("Checks")!.GetMethod(check)!;
        await Task.Run(() => method.Invoke(null, BindingFlags.DoNotWrapExceptions, null, null, null) as Task ?? Task.CompletedTask);
    }

    [Theory]
    [InlineData("Shapes")]
    [InlineData("Plans")]
    [InlineData("Data")]
    [InlineData("Entries")]
    [InlineData("Fidelity")]
    public void NeitherCompilerNorAnalyzerObjects(string file) =>
        Assert.Empty(BuildOf(file).Compilation.GetDiagnostics().Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning && diagnostic.Id != "CS1701")
            .Concat(BuildOf(file).Analyze().Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)).Select(diagnostic => diagnostic.ToString()));

    [Fact]
    public void AMemberOfANewRecordNamesAKey() =>
        Assert.Contains(".LockKey(tickets, (ticket?.Id", BuildOf("Fidelity").GeneratedFor("Faithful.Issue"), StringComparison.Ordinal);

    [Theory]
    [InlineData("var (own, other) = buys ? (bids, asks) : (asks, bids); if (other.Count > 0) other.Remove(price); else own[price] = 1;")]
    [InlineData("if (buys) { if (asks.Count > 0) asks.Remove(price); } else if (bids.Count > 0) bids.Remove(price);")]
    public void NoKeyIsLockedAheadOfAScanOfItsDictionary(string statements)
    {
        var woven = Build.Of($$"""
            public partial class Book
            {
                private readonly GuardedDictionary<int, int> bids = new(), asks = new();
                [Transaction] public void Submit(Transaction tx, Cell orders, bool buys, int price) { orders.N++; {{statements}} }
            }
            """, Build.Model).GeneratedFor("Book.Submit");

        var firstScan = woven.IndexOf("LockMode.SharedIntentionExclusive)", StringComparison.Ordinal);
        Assert.InRange(firstScan, 0, woven.IndexOf(".LockKey(", StringComparison.Ordinal));
    }

    /// <summary>The second source stands for another generator's output, which the generator does not see and the analyzer does.</summary>
    [Theory]
    [InlineData("printer.Print(Later.Text)", "", true)]
    [InlineData("printer.Overloaded(Later.Text)", " // LP9001", false)]
    public void ACallThatBindsOnlyAfterGenerationIsPlannedOrReported(string call, string mark, bool isPlanned)
    {
        var source = $$"""
            [Resource]
            public partial class Printer
            {
                [RequiresLock(LockMode.Exclusive)] public void Print(string text) => Console.Write(text);
                [RequiresLock(LockMode.Exclusive)] public void Overloaded(string text) => Console.Write(text);
                [RequiresLock(LockMode.Exclusive)] public void Overloaded(int number) => Console.Write(number);
            }

            public partial class Shop
            {
                [Transaction] public void Run(Transaction tx, Printer printer) => {{call}};{{mark}}
            }
            """;
        var build = Build.Of(source).With("static class Later { public const string Text = \"\"; }");
        Expectations.Verify(build, source);
        Assert.Equal(isPlanned, build.GeneratedFor("Shop.Run").Contains("(printer, ", StringComparison.Ordinal));
    }

    [Fact]
    public void AWarningInABodyIsReportedOnce()
    {
        var build = Build.Of("""
            public partial class Teller
            {
                [Transaction]
                public int Pay(Transaction tx, Cell a, string? note)
                {
                    int unused;
                    if (a.N > 0) a.N--;
                    return note.Length;
                }
            }
            """, Build.Model);

        Assert.Contains("int unused;", build.GeneratedFor("Teller.Pay"), StringComparison.Ordinal);
        Assert.Equal(["CS0168", "CS8602"], build.Compilation.GetDiagnostics().Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning).Select(diagnostic => diagnostic.Id).Order());
    }

    [Fact]
    public void TheEntryPointsDocumentationHasTheMethodsOwnAndThePlan()
    {
        var entry = BuildOf("Plans").Compilation.GetTypeByMetadataName("Planned")!.GetMembers("Transfer").OfType<IMethodSymbol>().Single(method => method.Parameters.Length == 2);
        var documentation = System.Xml.Linq.XElement.Parse(entry.GetDocumentationCommentXml()!);

        Assert.Equal("Moves a number between boxes.", documentation.Element("summary")!.Value);
        Assert.Equal(["from", "to"], documentation.Elements("param").Select(parameter => parameter.Attribute("name")!.Value));
        Assert.Contains("On entry: Update on from, to.", documentation.Element("remarks")!.Value, StringComparison.Ordinal);
    }

    [Fact]
    public void TextFromTheSourceStaysText()
    {
        var build = Build.Of("""
            public partial class Teller
            {
                [Transaction]
                public void Pay(Transaction tx, Dictionary<string, Cell> cells)
                {
                    if (cells["</c>\n*/ \u2028 \" &"].N > 0) cells["</c>\n*/ \u2028 \" &"].N--;
                }
            }
            """, Build.Model);

        Assert.Contains("Lookup.IfPlainKeys(cells),", build.GeneratedFor("Teller.Pay"), StringComparison.Ordinal);
        Assert.NotEmpty(build.Emit());
        var entry = build.Compilation.GetTypeByMetadataName("Teller")!.GetMembers("Pay").OfType<IMethodSymbol>().Single(method => method.Parameters.Length == 1);
        Assert.Contains("</c>", System.Xml.Linq.XElement.Parse(entry.GetDocumentationCommentXml()!).Value, StringComparison.Ordinal);
    }
}
