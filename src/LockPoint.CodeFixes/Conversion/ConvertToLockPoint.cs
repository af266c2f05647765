using System.Composition;
using LockPoint.CodeFixes.Applying;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeRefactorings;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>Turns a class that guards its state with one lock into a resource, or says why it cannot.</summary>
[ExportCodeRefactoringProvider(LanguageNames.CSharp, Name = nameof(ConvertToLockPoint)), Shared]
public sealed class ConvertToLockPoint : CodeRefactoringProvider
{
    private const string Title = "Convert to LockPoint";

    /// <inheritdoc/>
    public override async Task ComputeRefactoringsAsync(CodeRefactoringContext context)
    {
        var (document, cancellation) = (context.Document, context.CancellationToken);
        var model = (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false))!;
        var token = (await model.SyntaxTree.GetRootAsync(cancellation).ConfigureAwait(false)).FindToken(context.Span.Start);
        if (token.Parent?.FirstAncestorOrSelf<TypeDeclarationSyntax>() is not ClassDeclarationSyntax declaration
            || !(token.Parent == declaration || token.Parent is LockStatementSyntax
                || token.Parent.FirstAncestorOrSelf<FieldDeclarationSyntax>() is not null)
            || model.Compilation.GetTypeByMetadataName("LockPoint.Transaction") is null
            || model.GetDeclaredSymbol(declaration, cancellation) is not { } type || type.IsResource()
            || new LockedClass(type, model.Compilation, cancellation) is not { Sections.Count: > 0 } owner)
        {
            return;
        }

        var (converted, differences) = await ConvertAsync(document.Project, owner).ConfigureAwait(false);
        var said = differences.Select(difference => difference.Describe(model.SyntaxTree)).Distinct().ToList();
        if (converted is null)
        {
            context.RegisterRefactoring(
                CodeAction.Create($"Cannot convert to LockPoint: {said[0]}", _ => Task.FromResult(document)));
        }
        else
        {
            var title = said.Count == 0
                ? Title
                : $"{Title} ({said[0]}{(said.Count > 1 ? $"; and {said.Count - 1} more" : "")})";
            context.RegisterRefactoring(
                CodeAction.Create(
                    title, token => WarnAsync(converted.GetDocument(document.Id)!, type.Name, said, token), Title));
        }
    }

    /// <summary>With no solution, the one difference is the reason.</summary>
    private static async Task<(Solution? Converted, List<Difference> Differences)> ConvertAsync(
        Project project, LockedClass owner)
    {
        var outsiders = await Outsiders.FindAsync(project, owner).ConfigureAwait(false);
        var differences = new List<Difference>();
        foreach (var difference in new Differences(owner, outsiders).All())
        {
            if (!difference.IsTolerable)
            {
                return (null, [difference]);
            }

            differences.Add(difference);
        }

        var edits = new Edits(owner);
        new StateEdits(owner, edits).Write();
        if (new SectionEdits(owner, outsiders, edits).Write() is { } obstacle)
        {
            return (null, [obstacle]);
        }

        var solution = edits.ByFile.Aggregate(project.Solution, (changed, file) => project.GetDocument(file.Key) is { } document
            ? changed.WithDocumentText(document.Id, file.Key.GetText(owner.Cancellation).WithChanges(Edits.InOrder(file.Value)))
            : changed);
        foreach (var before in edits.ByFile.Keys.Select(project.GetDocument).OfType<Document>())
        {
            differences.AddRange(
                await NewDiagnosticsAsync(before, solution.GetDocument(before.Id)!, owner.Cancellation).ConfigureAwait(false));
        }

        return differences.Find(difference => !difference.IsTolerable) is { } broken
            ? (null, [broken])
            : (solution, differences);
    }

    /// <summary>
    /// The compiler and the analyzer have the last word. Warnings about what was already a risk under the lock are
    /// tolerable.
    /// </summary>
    private static async Task<IEnumerable<Difference>> NewDiagnosticsAsync(
        Document before, Document after, CancellationToken cancellation)
    {
        async Task<List<Diagnostic>> DiagnoseAsync(Document document) =>
            await Draft.OfAsync(document, cancellation).ConfigureAwait(false) is var draft
            ? [.. draft.Model.GetDiagnostics(cancellationToken: cancellation).Concat(draft.Findings)
                .Where(found => found.Severity >= DiagnosticSeverity.Warning)]
            : [];

        var old = (await DiagnoseAsync(before).ConfigureAwait(false)).ToLookup(found => found.Id);
        return (await DiagnoseAsync(after).ConfigureAwait(false)).GroupBy(found => found.Id)
            .SelectMany(same => same.Skip(old[same.Key].Count()).Take(1))
            .Select(found => new Difference(null, $"it brings {found.Id}: {found.GetMessage(null)}", IsTolerable:
                found.Id is "LP0003" or "LP4003"
                    || (found.DefaultSeverity == DiagnosticSeverity.Warning
                        && found.Id.StartsWith("CS", StringComparison.Ordinal))));
    }

    /// <summary>An editor shows the annotation in its preview.</summary>
    private static async Task<Solution> WarnAsync(
        Document document, string name, List<string> differences, CancellationToken cancellation)
    {
        if (differences.Count == 0)
        {
            return document.Project.Solution;
        }

        var root = (await document.GetSyntaxRootAsync(cancellation).ConfigureAwait(false))!;
        var identifier = root.DescendantNodes().OfType<ClassDeclarationSyntax>()
            .First(type => type.Identifier.ValueText == name).Identifier;
        var warning = WarningAnnotation.Create(string.Join("\n", differences));
        return document.WithSyntaxRoot(
            root.ReplaceToken(identifier, identifier.WithAdditionalAnnotations(warning))).Project.Solution;
    }
}
