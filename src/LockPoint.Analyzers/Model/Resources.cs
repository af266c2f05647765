namespace LockPoint.Analyzers.Model;

/// <summary>What a type's attributes say about it as a resource.</summary>
internal static class Resources
{
    public static AttributeData? ResourceAttribute(this ITypeSymbol type) => type.Attribute("ResourceAttribute");

    /// <summary>The topmost class marked <c>[Resource]</c> that the type is, which holds the lock state and fixes the scheme.</summary>
    public static INamedTypeSymbol? ResourceRoot(this ITypeSymbol? type) => type switch
    {
        ITypeParameterSymbol parameter => parameter.ConstraintTypes
            .Where(constraint => constraint is INamedTypeSymbol)
            .Select(ResourceRoot)
            .FirstOrDefault(root => root is not null),
        INamedTypeSymbol { TypeKind: TypeKind.Class, SpecialType: SpecialType.None } =>
            type.SelfAndBases().LastOrDefault(candidate => candidate.ResourceAttribute() is not null),
        _ => null,
    };

    public static bool IsResource(this ITypeSymbol? type) =>
        type is { IsValueType: false, SpecialType: SpecialType.None }
        && (type.ResourceRoot() is not null
            || type.IsLockPoint("IResource")
            || type.AllInterfaces.Any(candidate => candidate.IsLockPoint("IResource"))
            || (type is ITypeParameterSymbol parameter
                && parameter.ConstraintTypes.Any(constraint => constraint is INamedTypeSymbol && constraint.IsResource())));

    /// <summary>Null for an interface, or anything else whose scheme shows only at run time.</summary>
    public static Scheme? SchemeOf(this ITypeSymbol? type) => type.ResourceRoot() is { } root ? DeclaredScheme(root) : null;

    public static Scheme DeclaredScheme(INamedTypeSymbol type) =>
        type.ResourceAttribute()?.ConstructorArguments is [{ Value: int scheme }] ? (Scheme)scheme : Scheme.TwoPhase;

    /// <summary>The members marked <c>[Parent]</c>, the most derived first. A well-formed resource has at most one.</summary>
    public static IEnumerable<ISymbol> ParentMembers(this ITypeSymbol type) =>
        type.SelfAndBases().SelectMany(level => level.GetMembers())
            .Where(member => member is IFieldSymbol or IPropertySymbol && member.IsParentLink());

    public static IEnumerable<IPropertySymbol> GuardedProperties(this INamedTypeSymbol type) =>
        type.GetMembers().OfType<IPropertySymbol>().Where(property => property.IsGuarded());

    public static bool HasGuardedProperties(this ITypeSymbol type) => type.SelfAndBases().Any(level => level.GuardedProperties().Any());
}
