namespace LockPoint.Analyzers.Model;

/// <summary>The kinds of type that the analysis tells apart.</summary>
internal static class LibraryTypes
{
    /// <summary>Whether values of the type refer to nothing, and none of its methods is the user's.</summary>
    public static bool IsScalar(ITypeSymbol? type) => type switch
    {
        { SpecialType: >= SpecialType.System_Boolean and <= SpecialType.System_UIntPtr } or { TypeKind: TypeKind.Enum } => true,
        { IsValueType: true, Name: "DateTime" or "DateTimeOffset" or "DateOnly" or "TimeOnly" or "TimeSpan" or "Guid" } =>
            type.ContainingNamespace.FullName() == "System",
        INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable =>
            IsScalar(nullable.TypeArguments[0]),
        _ => false,
    };

    /// <summary>Whether the type may produce its elements only as it is enumerated, and others the next time.</summary>
    public static bool IsLazySequence(ITypeSymbol? type) => type is
    {
        TypeKind: TypeKind.Interface,
        Name: "IEnumerable" or "IOrderedEnumerable" or "IAsyncEnumerable" or "IQueryable" or "IEnumerator" or "IAsyncEnumerator",
    } && type.IsOfThePlatform();

    public static bool IsCollection(ITypeSymbol? type) => type is IArrayTypeSymbol || IsSpan(type)
        || (type is { SpecialType: not SpecialType.System_String } && IsOfCollections(type) && ElementType(type) is not null);

    /// <summary>Whether a change of the collection takes no lock of its own.</summary>
    public static bool IsPlainCollection(ITypeSymbol? type) => type is IArrayTypeSymbol || IsSpan(type)
        || (type is not null && IsOfCollections(type) && type.ContainingNamespace.Name is not ("Concurrent" or "Immutable" or "Frozen"));

    public static bool IsOfCollections(ISymbol symbol) =>
        symbol.ContainingNamespace.FullName().StartsWith("System.Collections", StringComparison.Ordinal);

    public static bool IsSpan(ITypeSymbol? type) =>
        type is { Name: "Span" or "ReadOnlySpan", IsRefLikeType: true, ContainingNamespace.Name: "System" };

    /// <summary>Whether the type has the shape that <c>foreach</c> needs of an enumerator.</summary>
    public static bool IsEnumerator(ITypeSymbol? type) => type is not null && type.AllInterfaces.Append(type)
        .Any(level => !level.GetMembers("MoveNext").IsEmpty || !level.GetMembers("MoveNextAsync").IsEmpty);

    public static ITypeSymbol? ElementType(ITypeSymbol? type) => type switch
    {
        IArrayTypeSymbol array => array.ElementType,
        INamedTypeSymbol { TypeArguments: [var element] } when IsSpan(type) => element,
        INamedTypeSymbol named => named.AllInterfaces.Prepend(named)
            .FirstOrDefault(level => level.OriginalDefinition.SpecialType == SpecialType.System_Collections_Generic_IEnumerable_T)
            ?.TypeArguments[0],
        _ => null,
    };

    /// <summary>Whether the type is one that is wanted, or has one among its type arguments.</summary>
    public static bool Mentions(ITypeSymbol? type, Func<ITypeSymbol?, bool> isWanted) => isWanted(type)
        || (type is IArrayTypeSymbol array && Mentions(array.ElementType, isWanted))
        || (type is INamedTypeSymbol named && ArgumentsOf(named).Any(argument => Mentions(argument, isWanted)));

    /// <summary>A nested type, such as a dictionary's <c>KeyCollection</c>, has those of the type around it.</summary>
    private static IEnumerable<ITypeSymbol> ArgumentsOf(INamedTypeSymbol type) =>
        type.ContainingType is { } outer ? type.TypeArguments.Concat(ArgumentsOf(outer)) : type.TypeArguments;

    /// <summary>
    /// Whether public properties lead from the type to a guarded one, within some levels. A guarded collection alone is read
    /// in one operation, so only its values count.
    /// </summary>
    public static bool Exposes(ITypeSymbol? type, int depth = Limits.NestedTypes)
    {
        if (type is IArrayTypeSymbol array)
        {
            return Exposes(array.ElementType, depth);
        }

        if (depth == 0 || type is not INamedTypeSymbol { SpecialType: SpecialType.None } named
            || named.TypeKind is TypeKind.Delegate or TypeKind.Enum)
        {
            return false;
        }

        if (named.ContainingNamespace.FullName().Split('.')[0] is "System" or "Microsoft" || named.IsGuardedCollection())
        {
            var holdsThem = IsCollection(named) || named.IsGuardedCollection() || named.IsTask()
                || named.Name is "KeyValuePair" or "Tuple" or "Nullable";
            return holdsThem && named.TypeArguments.Any(argument => Exposes(argument, depth - 1));
        }

        return named.SelfAndBases().SelectMany(level => level.GetMembers()).OfType<IPropertySymbol>()
            .Where(IsShown).Where(property => !property.HasAttributeNamed("JsonIgnoreAttribute"))
            .Any(property => property.IsGuarded() || Exposes(property.Type, depth - 1));
    }

    /// <summary>Whether a serializer, or a record's <c>ToString</c>, reads the property.</summary>
    public static bool IsShown(IPropertySymbol property) =>
        property is { IsStatic: false, IsIndexer: false, GetMethod.DeclaredAccessibility: Accessibility.Public };
}
