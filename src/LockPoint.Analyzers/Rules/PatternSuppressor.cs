using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Analyzers.Rules;

/// <summary>Silences other analyzers where following their advice would break a transaction.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class PatternSuppressor : DiagnosticSuppressor
{
    private const string AwaitsLocks = "The generated copy of an async transaction method awaits its locks.";

    private static readonly SuppressionDescriptor UnusedParameter = new("LPS001", "IDE0060",
        "A Transaction parameter permits guarded writes, and the entry point uses a LockManager or CancellationToken parameter.");

    private static readonly SuppressionDescriptor CouldBeStatic = new("LPS002", "CA1822",
        "The entry point runs the transaction on this object's LockManager; a static one would use the default manager.");

    private static readonly SuppressionDescriptor CouldBeSynchronous = new("LPS003", "IDE0390", AwaitsLocks);
    private static readonly SuppressionDescriptor LacksAwait = new("LPS004", "CS1998", AwaitsLocks);

    /// <inheritdoc/>
    public override ImmutableArray<SuppressionDescriptor> SupportedSuppressions =>
        [UnusedParameter, CouldBeStatic, CouldBeSynchronous, LacksAwait];

    /// <inheritdoc/>
    public override void ReportSuppressions(SuppressionAnalysisContext context)
    {
        foreach (var diagnostic in context.ReportedDiagnostics.Where(diagnostic => diagnostic.Location.IsInSource))
        {
            var tree = diagnostic.Location.SourceTree!;
            var node = tree.GetRoot(context.CancellationToken).FindNode(diagnostic.Location.SourceSpan);
            var suppression = SupportedSuppressions.First(known => known.SuppressedDiagnosticId == diagnostic.Id);
            var applies = context.GetSemanticModel(tree).GetDeclaredSymbol(node, context.CancellationToken) switch
            {
                IParameterSymbol parameter => IsNeeded(parameter),
                IMethodSymbol method when suppression == CouldBeStatic => IsTransactionMethod(method) && HasManager(method.ContainingType),
                IMethodSymbol method => suppression != UnusedParameter && IsTransactionMethod(method),
                _ => false,
            };
            if (applies)
            {
                context.ReportSuppression(Suppression.Create(suppression, diagnostic));
            }
        }
    }

    private static bool IsTransactionMethod(ISymbol symbol) => symbol.Attribute("TransactionAttribute") is not null;

    private static bool IsNeeded(IParameterSymbol parameter) => parameter.Type.IsTransaction()
        || (IsTransactionMethod(parameter.ContainingSymbol)
            && (parameter.Type.IsLockPoint("LockManager") || parameter.Type.FullName() == "System.Threading.CancellationToken"));

    private static bool HasManager(INamedTypeSymbol type) => type.SelfAndBases()
        .SelectMany(level => level.GetMembers())
        .Where(member => !member.IsStatic)
        .Concat(type.InstanceConstructors.SelectMany(constructor => constructor.Parameters))
        .Any(member => member.ValueType().IsLockPoint("LockManager"));
}
