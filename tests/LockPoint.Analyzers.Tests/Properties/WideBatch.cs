using System.Runtime.Loader;
using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Many random methods in one compilation, each judged and then run on every input.</summary>
internal sealed record WideBatch(List<WideTrial> Trials, List<string> GeneratedDiagnostics)
{
    private const int Inputs = 32;

    /// <summary>With <paramref name="isSplit"/> the model is a library, which the methods know by its metadata.</summary>
    public static async Task<WideBatch> Run(List<WideMethod> methods, Scheme scheme, bool isSplit)
    {
        var (program, model) = (WideMethod.Program(methods), WideModel.Sources(scheme));
        var (context, generated) = (new AssemblyLoadContext(null, isCollectible: true), new List<string>());

        // Judges a project and loads it. The driver is added last, so that it is not analyzed.
        (List<Diagnostic> Verdicts, byte[] Image) Compile(Build build, string driver)
        {
            var verdicts = build.Analyze();
            using var image = new MemoryStream();
            var result = build.With(driver).Compilation.Emit(image);
            var problems = verdicts.Concat(result.Diagnostics).Where(problem => problem.Severity >= DiagnosticSeverity.Warning)
                .ToLookup(problem => build.Generated.Any(file => file.SyntaxTree == problem.Location.SourceTree));
            generated.AddRange(problems[true].Select(Describe));
            var errors = problems[false].Where(problem => !verdicts.Contains(problem) || MethodOf(problem) is null)
                .Concat(result.Success ? [] : problems[true]).Where(problem => problem.Severity == DiagnosticSeverity.Error).ToList();
            Assert.True(errors.Count == 0, $"The batch does not build:\n{string.Join("\n", errors.Select(Describe))}");
            return ([.. problems[false]], image.ToArray());
        }

        WideMethod? MethodOf(Diagnostic diagnostic) =>
            diagnostic.Location.GetMappedLineSpan() is { Path: "Programs.cs" } span ? methods[span.StartLinePosition.Line - 1] : null;

        string Describe(Diagnostic diagnostic) => $"{diagnostic} {MethodOf(diagnostic)}";

        var input = Build.Input(model);
        if (isSplit)
        {
            var library = Compile(Build.Of(Build.Input(model, "Library")), driver: "").Image;
            context.LoadFromStream(new MemoryStream(library));
            input = Build.Input([], references: [MetadataReference.CreateFromImage(library)]);
        }

        var project = Compile(Build.Of(input.AddSyntaxTrees(Build.Parse(program, "Programs.cs"))), Build.Case("Properties", "Driver"));
        var run = context.LoadFromStream(new MemoryStream(project.Image)).GetType("Driver")!.GetMethod("Run")!
            .CreateDelegate<Func<string, int, Protocol?, Task<(string, string?, int)>>>();
        var (verdictsOf, trials) = (project.Verdicts.ToLookup(MethodOf), new List<WideTrial>());
        foreach (var method in methods)
        {
            // With no plan there is no set to take on entry.
            var protocol = method.Protocol == Protocol.ConservativeTwoPhase ? Protocol.StrictTwoPhase : method.Protocol;
            var trial = new WideTrial(method, verdictsOf[method]);
            for (var i = 0; i < Inputs; i++)
            {
                trial.Add(i, await run(method.Name, i, null), await run(method.Name, i, protocol));
            }

            trials.Add(trial);
        }

        context.Unload();
        return new(trials, generated);
    }
}
