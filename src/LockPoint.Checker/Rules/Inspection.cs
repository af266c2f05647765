using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Checker.Rules;

/// <summary>
/// Runs the rules on one compilation. An outermost type is checked once, and each of its files reports its own part.
/// </summary>
internal sealed class Inspection(Project project)
{
    private readonly object gate = new();
    private readonly Dictionary<INamedTypeSymbol, List<Diagnostic>> findings = new(SymbolEqualityComparer.Default);
    private readonly OrderRules order = new(project);
    private readonly Relevance relevance = new(project);

    public void Check(SemanticModelAnalysisContext context)
    {
        var (model, cancellation) = (context.SemanticModel, context.CancellationToken);
        var members = Outline.Of(model.SyntaxTree, cancellation);
        if (members.Exists(member => project.Words.MayLock(member.Name, Limits.Checker.Calls)))
        {
            project.Offer(model);
        }

        // Most types have nothing to do with locks, and need not wait for the gate.
        var types = members.GroupBy(
            member => member.Syntax.Ancestors().LastOrDefault(node => node is TypeDeclarationSyntax) ?? member.Syntax)
            .Where(type => type.Key.ChildTokens().Any(token => token.Text == "partial") || type.Any(relevance.MayMatter))
            .Select(type => model.GetDeclaredSymbol(type.Key, cancellation)?.OutermostType())
            .OfType<INamedTypeSymbol>().Distinct<INamedTypeSymbol>(SymbolEqualityComparer.Default).ToList();
        if (types.Count == 0)
        {
            return;
        }

        List<Diagnostic> found;
        lock (gate)
        {
            project.Cancellation = cancellation;
            found = [.. types
                .SelectMany(type => findings.TryGetValue(type, out var known) ? known : findings[type] = Check(type))];
        }

        foreach (var diagnostic in found.Where(diagnostic => diagnostic.Location.SourceTree == model.SyntaxTree))
        {
            context.ReportDiagnostic(diagnostic);
        }
    }

    private List<Diagnostic> Check(INamedTypeSymbol type)
    {
        var members = project.MembersOf(type).ToList();
        var locking = members.FindAll(project.Locks);
        var relevant = locking.Count > 0
            ? relevance.Around(type, members, locking)
            : members.Where(relevance.UsesLockingMembers);
        var flows = relevant.SelectMany(project.FunctionsIn).Distinct().Select(project.FlowOf).ToList();
        var report = new Report();
        foreach (var flow in flows)
        {
            new BalanceRules(project, flow, report).Check();
            WaitRules.Check(project, flow, report);
            AtomicityRules.Check(project, flow, report);
        }

        if (locking.Count > 0)
        {
            var uses = new FieldUses(project, type, flows);
            foreach (var field in uses.ByField)
            {
                new GuardRules(project, uses, field.Key, report).Check();
            }

            flows.ForEach(flow => ReadLockRules.Check(project, uses, flow, report));
            order.Check(type, report);
        }

        return report.Diagnostics;
    }
}
