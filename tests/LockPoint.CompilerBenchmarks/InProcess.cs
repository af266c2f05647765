using System.Diagnostics;
using Basic.Reference.Assemblies;
using LockPoint.Analyzers.Generator;
using LockPoint.Analyzers.Rules;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.CompilerBenchmarks;

/// <summary>What an editor does: run the generator again after an edit, and analyze one long method.</summary>
internal static class InProcess
{
    private const int WarmUps = 2;
    private const int Runs = 5;

    private static readonly MetadataReference[] References = [.. Net100.References.All, MetadataReference.CreateFromFile(typeof(Transaction).Assembly.Location)];

    /// <summary>The seconds of a first run, and of the next after an edit inside one transaction.</summary>
    public static (double First, double Again) Generator(List<string> files)
    {
        var runs = Repeat(() =>
        {
            var compilation = Compile(files);
            var tree = compilation.SyntaxTrees[0];
            var edited = compilation.ReplaceSyntaxTree(tree, CSharpSyntaxTree.ParseText(files[0].Replace("< amount", "<= amount", StringComparison.Ordinal), path: tree.FilePath));
            GeneratorDriver driver = CSharpGeneratorDriver.Create(new LockPointGenerator());
            return (First: Time(() => driver = driver.RunGenerators(compilation)), Again: Time(() => driver.RunGenerators(edited)));
        });
        return (runs.Median(run => run.First), runs.Median(run => run.Again));
    }

    /// <summary>The seconds that the generator and the analyzer take together, and what the analyzer says.</summary>
    public static (double Seconds, string Result) Both(List<string> files)
    {
        var result = "";
        var runs = Repeat(() => Time(() =>
        {
            CSharpGeneratorDriver.Create(new LockPointGenerator()).RunGeneratorsAndUpdateCompilation(Compile(files), out var output, out _);
            var diagnostics = output.WithAnalyzers([new LockPointAnalyzer()]).GetAnalyzerDiagnosticsAsync().GetAwaiter().GetResult();
            result = string.Join(", ", diagnostics.Select(diagnostic => diagnostic.Id).Distinct().DefaultIfEmpty("proved"));
        }));
        return (runs.Median(seconds => seconds), result);
    }

    private static List<T> Repeat<T>(Func<T> run) => Enumerable.Range(0, WarmUps + Runs).Select(_ => run()).ToList()[WarmUps..];

    private static double Time(Action work)
    {
        GC.Collect();
        var start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static CSharpCompilation Compile(List<string> files) => CSharpCompilation.Create(
        "Corpus",
        files.Select((file, i) => CSharpSyntaxTree.ParseText(file, path: $"File{i}.cs")),
        References,
        new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable));
}
