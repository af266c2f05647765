using LockPoint.Analyzers.Generator.Emit;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Generator;

/// <summary>Generates resources, guarded properties, entry points, woven bodies and summaries.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class LockPointGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var syntax = context.SyntaxProvider;
        var resources = syntax.ForAttributeWithMetadataName(
            "LockPoint.ResourceAttribute",
            static (node, _) => node is ClassDeclarationSyntax || node.IsKind(SyntaxKind.RecordDeclaration),
            static (found, _) => Resource(found));
        var placeholders = syntax.ForAttributeWithMetadataName(
            "LockPoint.GuardedAttribute",
            static (node, _) => node is PropertyDeclarationSyntax,
            static (found, _) => Placeholder(found));
        var methods = syntax.ForAttributeWithMetadataName(
            "LockPoint.TransactionAttribute",
            static (node, _) => node is MethodDeclarationSyntax,
            static (found, _) => (MethodDeclarationSyntax)found.TargetNode);

        // A plan depends on helpers anywhere in the project, which the pipeline cannot track; the cache does.
        var cache = new OutputCache();
        var project = context.CompilationProvider.Combine(methods.Collect())
            .Select((input, cancellation) => new Project(input.Left, input.Right, cache, cancellation));
        var transactions = methods.Combine(project)
            .Select(static (input, cancellation) => input.Right.Transaction(input.Left, cancellation));

        Output(context, resources, "Resources");
        Output(context, placeholders, "Placeholders");
        Output(context, transactions, "Transactions");
        Output(context, project.SelectMany(static (input, cancellation) => input.HelperSummaries(cancellation)), "Summaries");
    }

    private static void Output(
        IncrementalGeneratorInitializationContext context, IncrementalValuesProvider<GeneratedFile?> files, string name) =>
        context.RegisterSourceOutput(
            files.Where(static file => file is not null).WithTrackingName(name),
            static (output, file) => output.AddSource(file!.Name, file.Text));

    private static GeneratedFile? Resource(GeneratorAttributeSyntaxContext found) =>
        found.TargetSymbol is INamedTypeSymbol type
        && Project.IsWellFormedResource(type)
        && type.ResourceAttribute().IsWrittenIn(found.TargetNode)
            ? ResourceEmitter.Emit(type, (TypeDeclarationSyntax)found.TargetNode)
            : null;

    private static GeneratedFile? Placeholder(GeneratorAttributeSyntaxContext found) =>
        found.TargetSymbol is IPropertySymbol property
        && ResourceShape.NeedsImplementation(property)
        && ResourceShape.ProblemWithContainer(property.ContainingType) is null
        && ResourceShape.ProblemWithGuarded(property) is not null
        && property.ContainingType.GetMembers(property.Name).Length == 1
            ? ResourceEmitter.Placeholder(property, (PropertyDeclarationSyntax)found.TargetNode)
            : null;
}
