using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Analyzers.Rules;

/// <summary>Checks resources, transactions and guarded accesses. Only the lock-order rule waits for the end of the compilation.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class LockPointAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => Descriptors.All;

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();

        // Another generator's code, a Razor page's for one, can break a rule as well as the user's can.
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.Analyze | GeneratedCodeAnalysisFlags.ReportDiagnostics);
        context.RegisterCompilationStartAction(start =>
        {
            if (!start.Compilation.UsesLockPoint(start.CancellationToken))
            {
                return;
            }

            var analysis = new Analysis(start.Compilation);
            var order = new LockOrderRules();
            start.RegisterSymbolAction(DeclarationRules.CheckType, SymbolKind.NamedType);
            start.RegisterSymbolAction(type => EntryPointRules.Check(type, analysis.Code.Hierarchy), SymbolKind.NamedType);
            start.RegisterOperationBlockAction(block => BodyRules.Check(block, analysis, order));
            start.RegisterCompilationEndAction(order.Report);
        });
    }
}
