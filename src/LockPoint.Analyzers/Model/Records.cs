namespace LockPoint.Analyzers.Model;

/// <summary>What decides whether a record's copy and equality can be generated.</summary>
internal static class Records
{
    /// <summary>Metadata does not mark a record struct. Only a record has an <c>==</c> of the compiler's making.</summary>
    public static bool IsAnyRecord(this INamedTypeSymbol type) => type.IsRecord
        || (type.IsValueType && type.GetMembers(WellKnownMemberNames.EqualityOperatorName)
            .Any(member => member.HasAttributeNamed("CompilerGeneratedAttribute")));

    public static IEnumerable<IFieldSymbol> PlainFields(this INamedTypeSymbol type) =>
        type.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic && field.AssociatedSymbol?.IsGuarded() != true);

    /// <summary>Whether some field has no name that source can use.</summary>
    public static bool HasNamelessField(this INamedTypeSymbol type) =>
        type.PlainFields().Any(field => field.IsImplicitlyDeclared && (field.AssociatedSymbol as IPropertySymbol)?.IsAutoProperty() != true)
        || type.GetMembers().Any(member => member is IEventSymbol { IsStatic: false });

    /// <summary>Whether the source has a member of this name whose parameters are all of the record's type.</summary>
    public static bool Declares(this INamedTypeSymbol type, string name, int parameters) =>
        type.GetMembers(name).OfType<IMethodSymbol>().Any(method =>
            !method.IsImplicitlyDeclared
            && method.Parameters.Length == parameters
            && method.Parameters.All(parameter => parameter.Type.Is(type)));
}
