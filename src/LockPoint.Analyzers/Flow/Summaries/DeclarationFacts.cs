using System.Globalization;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Summaries;

/// <summary>What only the source shows, and so travels with its assembly beside the summaries.</summary>
internal static class DeclarationFacts
{
    public const long HasNoSetter = 1;

    public static IEnumerable<(string Id, string Text)> Of(IPropertySymbol? property) =>
        property is { SetMethod: null } && property.IsAutoProperty() && property.IsVisibleOutside(includeInternal: true)
        && !LibraryTypes.IsScalar(property.Type) && !property.Type.IsGuardedCollection()
            ? [(IdOf(property), HasNoSetter.ToString(CultureInfo.InvariantCulture))]
            : [];

    public static IEnumerable<(string Id, string Text)> Of(INamedTypeSymbol type)
    {
        var constructors = (type.IsKeyed() ? type.InstanceConstructors : [])
            .Select(constructor => (Id: IdOf(constructor), Fact: KeyedTypes.NamingParameters(constructor)));
        var dictionaries = type.GetMembers()
            .Where(member => member is IFieldSymbol or IPropertySymbol && !member.IsImplicitlyDeclared)
            .Where(member => member.ValueType().IsGuardedCollection())
            .Select(member => (Id: IdOf(member), Fact: (long)CollectionMembers.ParentOf(member)));
        return constructors.Concat(dictionaries)
            .Where(entry => entry.Fact != 0)
            .Select(entry => (entry.Id, entry.Fact.ToString(CultureInfo.InvariantCulture)));
    }

    /// <summary>Zero, which says that nothing is known, for a member that has none.</summary>
    public static long Read(ISymbol member, SummaryReader summaries)
    {
        var text = summaries.TextOf(member.ContainingAssembly, IdOf(member));
        return long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var fact) ? fact : 0;
    }

    private static string IdOf(ISymbol member) => $"+{member.Id()}";
}
