namespace LockPoint.Analyzers.Model;

/// <summary>
/// Finds the types that derive from a type, and the methods that a virtual call may reach, in a project and in those that it
/// refers to which use LockPoint.
/// </summary>
internal sealed class Hierarchy(Compilation compilation)
{
    private readonly Lazy<ILookup<ISymbol?, INamedTypeSymbol>> subtypes = new(() => AllTypes(compilation)
        .SelectMany(type => type.BaseType.SelfAndBases().Concat(type.AllInterfaces)
            .Select(super => (Super: super.OriginalDefinition, Type: type)))
        .ToLookup(pair => pair.Super, pair => pair.Type, SymbolEqualityComparer.Default));

    private readonly Lazy<ImmutableHashSet<Scheme>> schemes = new(() =>
    [
        Scheme.TwoPhase,
        .. AllTypes(compilation).Where(type => type.ResourceAttribute() is not null).Select(Resources.DeclaredScheme),
    ]);

    /// <summary>The schemes of all the resources that the project can name, guarded collections among them.</summary>
    public ImmutableHashSet<Scheme> Schemes => schemes.Value;

    public static IEnumerable<INamedTypeSymbol> TypesIn(INamespaceOrTypeSymbol container) =>
        container.GetTypeMembers().SelectMany(type => TypesIn(type).Prepend(type))
            .Concat(container is INamespaceSymbol space ? space.GetNamespaceMembers().SelectMany(TypesIn) : []);

    public IEnumerable<INamedTypeSymbol> Subtypes(ITypeSymbol type) => type.IsSealed ? [] : subtypes.Value[type.OriginalDefinition];

    /// <summary>The method itself, unless it is abstract, and its overrides and implementations.</summary>
    public IEnumerable<IMethodSymbol> Implementations(IMethodSymbol method)
    {
        var found = new List<IMethodSymbol> { method };
        if (method.ContainingType.TypeKind == TypeKind.Interface)
        {
            found.AddRange(Subtypes(method.ContainingType).SelectMany(type => type.AllInterfaces
                .Where(candidate => candidate.Is(method.ContainingType))
                .SelectMany(candidate => candidate.GetMembers(method.Name))
                .Where(member => member.Is(method))
                .Select(type.FindImplementationForInterfaceMember)).OfType<IMethodSymbol>());
        }

        for (var i = 0; i < found.Count; i++)
        {
            var known = found[i];
            if (known.CanBeOverridden() && known.ContainingType.TypeKind == TypeKind.Class)
            {
                found.AddRange(Subtypes(known.ContainingType).SelectMany(type => type.GetMembers(known.Name))
                    .OfType<IMethodSymbol>().Where(candidate => candidate.OverriddenMethod.Is(known)));
            }
        }

        return found.Where(candidate => !candidate.IsAbstract)
            .Select(candidate => candidate.OriginalDefinition)
            .Distinct<IMethodSymbol>(SymbolEqualityComparer.Default);
    }

    private static IEnumerable<INamedTypeSymbol> AllTypes(Compilation compilation) =>
        compilation.UserAssemblies().Prepend(compilation.Assembly)
            .SelectMany(assembly => TypesIn(assembly.GlobalNamespace))
            .Where(type => type.CanBeReferencedByName);
}
