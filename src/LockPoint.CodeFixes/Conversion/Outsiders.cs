namespace LockPoint.CodeFixes.Conversion;

/// <summary>What the solution does with the class that a conversion could break.</summary>
internal sealed class Outsiders
{
    /// <summary>Where other code locks an object of the class.</summary>
    public List<SyntaxNode> Locks { get; } = [];

    /// <summary>
    /// The methods that are named without being called. An overload could make that ambiguous, also to reflection.
    /// </summary>
    public HashSet<string> MethodGroups { get; } = [];

    public static async Task<Outsiders> FindAsync(Project project, LockedClass owner)
    {
        var found = new Outsiders();
        var methods = new HashSet<string>(
            owner.Sections.Select(section => section.WholeMethod?.Identifier.ValueText).OfType<string>());
        var dependents = project.Solution.GetProjectDependencyGraph()
            .GetProjectsThatTransitivelyDependOnThisProject(project.Id);
        foreach (var document in dependents.Select(project.Solution.GetProject).Prepend(project)
            .SelectMany(user => user!.Documents))
        {
            var root = await document.GetSyntaxRootAsync(owner.Cancellation).ConfigureAwait(false);
            var suspects = root?.DescendantNodes(descendIntoTrivia: true).OfType<ExpressionSyntax>()
                .Where(node => IsGroup(node, methods)
                    || (owner.Lock is INamedTypeSymbol && IsLocked(node) && !owner.Sections.Exists(own => own.IsFrame(node))))
                .Where(node => !owner.Waits.Concat(owner.Upkeep).Any(call => call.Contains(node)))
                .ToList();
            if (suspects is [_, ..]
                && await document.GetSemanticModelAsync(owner.Cancellation).ConfigureAwait(false) is { } model)
            {
                bool IsOwner(ITypeSymbol? type) => type.SelfAndBases().Any(level => level.Id() == owner.Type.Id());
                found.Locks.AddRange(
                    suspects.Where(node => IsLocked(node) && IsOwner(model.GetTypeInfo(node, owner.Cancellation).Type)));
                found.MethodGroups.UnionWith(
                    suspects.SelectMany(node => model.GetMemberGroup(node, owner.Cancellation)
                        .Append(model.GetSymbolInfo(node, owner.Cancellation).Symbol))
                    .OfType<IMethodSymbol>().Where(method => IsOwner(method.ContainingType)).Select(method => method.Name));
            }
        }

        return found;
    }

    private static bool IsGroup(ExpressionSyntax node, HashSet<string> methods) =>
        node is SimpleNameSyntax name && methods.Contains(name.Identifier.ValueText)
        && (name.Parent is MemberAccessExpressionSyntax or MemberBindingExpressionSyntax
            ? name.Parent
            : name).Parent is not InvocationExpressionSyntax;

    private static bool IsLocked(ExpressionSyntax node) => node.Parent is LockStatementSyntax
        || (node.Parent?.Parent?.Parent is InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax access }
            && access.Expression.GetLastToken().ValueText == nameof(Monitor));
}
