using System.Runtime.Loader;
using LockPoint.Analyzers.Rules;
using LockPoint.CodeFixes.Conversion;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeRefactorings;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Text;

namespace LockPoint.CodeFixes.Tests.Conversion;

/// <summary>Drives the refactoring as an editor does, on the first class of a project's first file.</summary>
internal static class Converting
{
    public static Project ProjectOf(params string[] sources) =>
        sources.Append(Surroundings.Usings.Replace("global using LockPoint;", ""))
        .Select((source, i) => (Name: $"File{i}.cs", Text: source))
        .Aggregate(
            new AdhocWorkspace().AddProject("Example", LanguageNames.CSharp)
                .WithParseOptions(new CSharpParseOptions(LanguageVersion.CSharp14))
                .WithCompilationOptions(new CSharpCompilationOptions(
                    OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable))
                .AddMetadataReferences(Surroundings.References)
                .AddAnalyzerReference(new GeneratorReference()),
            (project, file) => project.AddDocument(file.Name, SourceText.From(file.Text), filePath: file.Name).Project);

    public static async Task<CodeAction?> Offer(Project project)
    {
        var document = project.Documents.First();
        var type = (await document.GetSyntaxRootAsync())!.DescendantNodes().OfType<ClassDeclarationSyntax>().FirstOrDefault();
        var actions = new List<CodeAction>();
        await new ConvertToLockPoint().ComputeRefactoringsAsync(
            new CodeRefactoringContext(document, type?.Identifier.Span ?? default, actions.Add, default));
        return actions.SingleOrDefault();
    }

    public static async Task<Project> Apply(this CodeAction action, Project project) =>
        (await action.GetOperationsAsync(default)).OfType<ApplyChangesOperation>()
            .Single().ChangedSolution.GetProject(project.Id)!;

    public static async Task<string> Text(this Project project, int file = 0) =>
        (await project.Documents.ElementAt(file).GetTextAsync()).ToString();

    /// <summary>What <c>Checks.Run</c> returns. The project must build with no warning.</summary>
    public static async Task<string> Run(this Project project)
    {
        var compilation = (await project.GetCompilationAsync())!;
        var found = await compilation.WithAnalyzers([new LockPointAnalyzer()]).GetAllDiagnosticsAsync();
        Assert.Empty(found.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning));
        using var image = new MemoryStream();
        Assert.True(compilation.Emit(image).Success);
        image.Position = 0;
        var run = new AssemblyLoadContext(null).LoadFromStream(image)
            .GetType("Checks")!.GetMethod("Run")!.CreateDelegate<Func<IEnumerable<object?>>>();
        return await Task.Factory.StartNew(() => string.Join(' ', run()), TaskCreationOptions.LongRunning)
            .WaitAsync(TimeSpan.FromMinutes(2));
    }
}
