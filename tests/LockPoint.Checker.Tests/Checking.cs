using System.Collections.Immutable;
using System.Text.RegularExpressions;
using LockPoint.Checker.Rules;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Checker.Tests;

internal static partial class Checking
{
    public const string Usings = """
        global using System;
        global using System.Collections.Concurrent;
        global using System.Collections.Generic;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    public static readonly CSharpParseOptions Language = new(LanguageVersion.CSharp14);

    public static readonly ImmutableArray<MetadataReference> References =
    [
        .. Basic.Reference.Assemblies.Net100.References.All,
        .. new[] { "DotNext", "DotNext.Threading", "Nito.AsyncEx.Coordination", "Nito.AsyncEx.Tasks" }
            .Select(name => MetadataReference.CreateFromFile(Path.Combine(AppContext.BaseDirectory, name + ".dll"))),
    ];

    public static string Read(string path) => File.ReadAllText(Path.Combine(AppContext.BaseDirectory, path));

    public static CSharpCompilation Compile(params string[] sources) => CSharpCompilation.Create(
        "Example",
        sources.Append(Usings).Select((source, i) => CSharpSyntaxTree.ParseText(source, Language, $"File{i}.cs")),
        References,
        new CSharpCompilationOptions(sources.Any(source => source.StartsWith("// Program", StringComparison.Ordinal))
            ? OutputKind.ConsoleApplication
            : OutputKind.DynamicallyLinkedLibrary));

    /// <summary>The checker's warnings on code that must compile.</summary>
    public static Task<ImmutableArray<Diagnostic>> Check(params string[] sources)
    {
        var compilation = Compile(sources);
        Assert.Empty(compilation.GetDiagnostics().Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error));
        return Check(compilation);
    }

    public static async Task<ImmutableArray<Diagnostic>> Check(Compilation compilation)
    {
        var crashes = new List<Exception>();
        var options = new CompilationWithAnalyzersOptions(
            new AnalyzerOptions([]), (error, _, _) => crashes.Add(error), true, false);
        var found = await compilation.WithAnalyzers([new CheckerAnalyzer()], options).GetAnalyzerDiagnosticsAsync();
        Assert.True(crashes.Count == 0, crashes.FirstOrDefault()?.ToString());
        return found;
    }

    /// <summary>A line that ends in <c>// LP6001</c> must get that warning, and no other line any.</summary>
    public static void AssertMarked(string source, IEnumerable<Diagnostic> found)
    {
        var lines = source.Split('\n');
        var expected = lines
            .SelectMany((line, i) => Marker().Match(line).Groups[1].Captures.Select(id => (Line: i, Id: id.Value))).ToList();
        var actual = found.ToLookup(diagnostic => (diagnostic.Location.GetLineSpan().StartLinePosition.Line, diagnostic.Id));
        string[] wrong =
        [
            .. expected.Where(mark => !actual.Contains(mark))
                .Select(mark => $"missing on {mark.Line + 1}: {lines[mark.Line].Trim()}"),
            .. actual.Where(same => !expected.Contains(same.Key) || same.Count() > 1).SelectMany(same => same)
                .Select(extra => $"extra: {extra}"),
        ];
        Assert.True(wrong.Length == 0, string.Join('\n', wrong));
    }

    [GeneratedRegex(@"//(?: (LP6\d{3}))+\s*$")]
    private static partial Regex Marker();
}
