using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Checker.Rules;

/// <summary>
/// Finds faults in code that uses ordinary locks. No rule waits for the end of the compilation, so editors show them all.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class CheckerAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => Descriptors.All;

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterCompilationStartAction(start =>
        {
            var members = start.Compilation.SyntaxTrees.SelectMany(tree => Outline.Of(tree, start.CancellationToken)).ToList();
            if (members.Exists(member => member.MayLock))
            {
                start.RegisterSemanticModelAction(
                    new Inspection(new Project(start.Compilation, new Concordance(members))).Check);
            }
        });
    }
}
