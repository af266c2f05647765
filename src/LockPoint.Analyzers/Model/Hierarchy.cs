namespace LockPoint.Analyzers.Model;

/// <summary>Finds the types that derive from a type, and the methods that a virtual call may reach, in some assemblies.</summary>
internal sealed partial class Hierarchy(IEnumerable<IAssemblySymbol> assemblies)
{
    private ILookup<ISymbol?, INamedTypeSymbol> BySupertype => field ??= TypesOf(assemblies)
        .SelectMany(type => type.BaseType.SelfAndBases().Concat(type.AllInterfaces)
            .Select(super => (Super: super.OriginalDefinition, Type: type)))
        .ToLookup(pair => pair.Super, pair => pair.Type, SymbolEqualityComparer.Default);

    public static IEnumerable<INamedTypeSymbol> TypesOf(IEnumerable<IAssemblySymbol> assemblies) =>
        assemblies.SelectMany(assembly => TypesIn(assembly.GlobalNamespace)).Where(type => type.CanBeReferencedByName);

    public static IEnumerable<INamedTypeSymbol> TypesIn(INamespaceOrTypeSymbol container) =>
        container.GetTypeMembers().SelectMany(type => TypesIn(type).Prepend(type))
            .Concat(container is INamespaceSymbol space ? space.GetNamespaceMembers().SelectMany(TypesIn) : []);

    public IEnumerable<INamedTypeSymbol> Subtypes(ITypeSymbol type) => type.IsSealed ? [] : BySupertype[type.OriginalDefinition];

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
}
