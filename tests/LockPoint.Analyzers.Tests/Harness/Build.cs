using System.Collections.Immutable;
using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using Basic.Reference.Assemblies;
using LockPoint.Analyzers.Generator;
using LockPoint.Analyzers.Rules;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Emit;

namespace LockPoint.Analyzers.Tests.Harness;

/// <summary>Sources taken through the generator, the compiler and the analyzer, in memory.</summary>
internal sealed class Build
{
    public const string Usings = """
        global using System;
        global using System.Collections.Generic;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        global using LockPoint;
        """;

    public static readonly CSharpParseOptions Language = new(LanguageVersion.CSharp14, DocumentationMode.Parse);
    public static readonly ImmutableArray<MetadataReference> References = [.. Net100.References.All, MetadataReference.CreateFromFile(typeof(Transaction).Assembly.Location)];

    /// <summary>The real ASP.NET Core, as it is installed.</summary>
    public static IEnumerable<MetadataReference> Web => Directory
        .GetFiles(Path.GetDirectoryName(typeof(Microsoft.AspNetCore.Mvc.ControllerBase).Assembly.Location)!, "Microsoft.*.dll")
        .Select(path => MetadataReference.CreateFromFile(path));

    private Build(CSharpCompilation input)
    {
        var driver = Driver().RunGeneratorsAndUpdateCompilation(input, out var output, out var problems);
        Assert.True(problems.IsEmpty, string.Join("\n", driver.GetRunResult().Results.Select(result => result.Exception)));
        Compilation = output;
        Generated = driver.GetRunResult().Results[0].GeneratedSources;
    }

    public Compilation Compilation { get; private set; }

    public ImmutableArray<GeneratedSourceResult> Generated { get; }

    /// <summary>The resources that most tests share.</summary>
    public static string Model { get; } = Case("Rules", "Model");

    public static string Case(string folder, string name) => File.ReadAllText(Path.Combine(AppContext.BaseDirectory, folder, "Cases", name + ".cs"));

    public static GeneratorDriver Driver() =>
        CSharpGeneratorDriver.Create([new LockPointGenerator().AsSourceGenerator()], parseOptions: Language, driverOptions: new GeneratorDriverOptions(default, trackIncrementalGeneratorSteps: true));

    public static SyntaxTree Parse(string source, string path) => CSharpSyntaxTree.ParseText(source, Language, path, Encoding.UTF8);

    public static CSharpCompilation Input(IEnumerable<string> sources, string name = "Test", OutputKind kind = OutputKind.DynamicallyLinkedLibrary, IEnumerable<MetadataReference>? references = null) =>
        CSharpCompilation.Create(
            name,
            sources.Append(Usings).Select((source, i) => Parse(source, $"Source{i}.cs")),
            References.Concat(references ?? []),
            new CSharpCompilationOptions(kind, allowUnsafe: true, nullableContextOptions: NullableContextOptions.Enable));

    public static Build Of(params string[] sources) => new(Input(sources));

    public static Build Of(CSharpCompilation input) => new(input);

    /// <summary>Adds a source that the generator has not seen.</summary>
    public Build With(string source)
    {
        Compilation = Compilation.AddSyntaxTrees(Parse(source, "Other.g.cs"));
        return this;
    }

    public string GeneratedFor(string prefix) => Assert.Single(Generated, file => file.HintName.StartsWith(prefix + ".", StringComparison.Ordinal) && file.HintName.Count(c => c == '.') == prefix.Count(c => c == '.') + 3).SourceText.ToString();

    /// <summary>The analyzer's diagnostics. A crash fails the test.</summary>
    public ImmutableArray<Diagnostic> Analyze()
    {
        var crashes = new List<Exception>();
        var options = new CompilationWithAnalyzersOptions(new AnalyzerOptions([]), (error, _, _) => crashes.Add(error), concurrentAnalysis: false, logAnalyzerExecutionTime: false);
        var diagnostics = Compilation.WithAnalyzers([new LockPointAnalyzer()], options).GetAnalyzerDiagnosticsAsync().GetAwaiter().GetResult();
        Assert.True(crashes.Count == 0, string.Join("\n", crashes));
        return diagnostics;
    }

    public byte[] Emit(bool metadataOnly = false)
    {
        using var image = new MemoryStream();
        var result = Compilation.Emit(image, options: metadataOnly ? new EmitOptions(metadataOnly: true, includePrivateMembers: false) : new EmitOptions(debugInformationFormat: DebugInformationFormat.Embedded));
        Assert.True(result.Success, string.Join("\n", result.Diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error).Take(10)));
        return image.ToArray();
    }

    public Assembly Load() => new AssemblyLoadContext(null).LoadFromStream(new MemoryStream(Emit()));
}
