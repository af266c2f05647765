using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Checker.Rules;

/// <summary>Runs the rules on one compilation. An outermost type is checked once, and each of its files reports its own part.</summary>
internal sealed class Inspection(Project project)
{
    private readonly object gate = new();
    private readonly Dictionary<INamedTypeSymbol, List<Diagnostic>> findings = new(SymbolEqualityComparer.Default);
    private readonly OrderRules order = new(project);
    private readonly HashSet<Outline> possibleWrapperUsers =
        [.. project.Words.PossibleWrappers.SelectMany(wrapper => project.Words.Mentioning(wrapper.Name))];

    public void Check(SemanticModelAnalysisContext context)
    {
        var (model, cancellation) = (context.SemanticModel, context.CancellationToken);
        var members = Outline.Of(model.SyntaxTree, cancellation);
        if (members.Exists(member => project.Words.MayLock(member.Name, Limits.Checker.Calls)))
        {
            project.Offer(model);
        }

        // Most types have nothing to do with locks, and need not wait for the gate.
        var types = members.GroupBy(member => member.Syntax.Ancestors().LastOrDefault(node => node is TypeDeclarationSyntax) ?? member.Syntax)
            .Where(type => type.Key.ChildTokens().Any(token => token.Text == "partial") || type.Any(MayMatter))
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
            found = [.. types.SelectMany(type => findings.TryGetValue(type, out var known) ? known : findings[type] = Check(type))];
        }

        foreach (var diagnostic in found.Where(diagnostic => diagnostic.Location.SourceTree == model.SyntaxTree))
        {
            context.ReportDiagnostic(diagnostic);
        }
    }

    private bool MayMatter(Outline member) => member.MayLock || possibleWrapperUsers.Contains(member) || UsesLockingMembers(member);

    /// <summary>Whether a member uses two members of one object that may each lock, as a test and then a change do.</summary>
    private bool UsesLockingMembers(Outline member) =>
        member.Words.Any(word => project.Words.MayLock(word, 0))
        && member.Syntax.DescendantNodes().OfType<MemberAccessExpressionSyntax>()
            .Where(access => project.Words.MayLock(access.Name.Identifier.ValueText, 0))
            .GroupBy(access => access.Expression.GetLastToken().ValueText)
            .Any(same => same.Skip(1).Any() || same.First().Parent is PostfixUnaryExpressionSyntax or AssignmentExpressionSyntax { OperatorToken.Text: not "=" });

    private List<Diagnostic> Check(INamedTypeSymbol type)
    {
        var members = project.MembersOf(type).ToList();
        var locks = members.Exists(member => member.MayLock || project.WrapperUsers.Contains(member));
        var flows = members.Where(member => locks || UsesLockingMembers(member)).SelectMany(project.FunctionsIn).Distinct().Select(project.FlowOf).ToList();
        var report = new Report();
        foreach (var flow in flows)
        {
            new BalanceRules(project, flow, report).Check();
            WaitRules.Check(project, flow, report);
            AtomicityRules.Check(project, flow, report);
        }

        if (locks)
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
