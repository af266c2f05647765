using System.Runtime.CompilerServices;

namespace LockPoint.Analyzers.Model;

/// <summary>Looks methods up in the <see cref="LibraryTable"/>.</summary>
internal static class Library
{
    private static readonly ConditionalWeakTable<IMethodSymbol, LibraryFacts> Known = new();

    /// <summary>The rows of the method, of what it overrides, and of its type and namespace, taken together.</summary>
    public static LibraryFacts Facts(this IMethodSymbol method) => Known.GetValue(
        (method.ReducedFrom ?? method).OriginalDefinition,
        static method => Rows(method).ToList() is [_, ..] rows
            ? rows.Aggregate((specific, general) => specific.And(general))
            : LibraryFacts.Unknown);

    /// <summary>Whether the result depends on the arguments alone, and no other code runs.</summary>
    public static bool IsPure(this IMethodSymbol method) =>
        !method.ReturnsVoid && method.Facts().Has(Does.Compute) && !method.Facts().Has(Does.Vary)
        && (method.Facts().Calls == Calls.Nothing || LibraryTypes.IsScalar(method.ContainingType))
        && method.Parameters.All(parameter => parameter.RefKind == RefKind.None
            && (LibraryTypes.IsScalar(parameter.Type) || parameter.Type.SpecialType == SpecialType.System_Enum));

    public static bool IsOfThePlatform(this ISymbol member) =>
        member.ContainingNamespace.FullName().Split('.')[0] is "System" or "Microsoft" or "LockPoint";

    private static IEnumerable<LibraryFacts> Rows(IMethodSymbol method)
    {
        var owners = new List<string>();
        if (method.ContainingType.HasGuardedUses())
        {
            // It does what its twin does, but under a lock.
            var twin = method.ContainingType.Name.Substring(GuardedCollections.Prefix.Length).Replace("Base", "");
            return Rows([LibraryTable.Generic + twin, LibraryTable.Generic + LibraryTable.Every], method.Name)
                .Select(row => new LibraryFacts { Does = row.Does & ~Does.Change, Calls = row.Calls, Use = row.Use });
        }

        for (var level = method.DeclaringSyntaxReferences.IsEmpty ? method : null; level is not null; level = level.OverriddenMethod)
        {
            owners.Add(level.ContainingType.FullName());
        }

        owners.AddRange(owners.Count == 0 ? [] : [$"{method.ContainingNamespace.FullName()}.{LibraryTable.Every}"]);
        return Rows(owners, method.Name);
    }

    private static IEnumerable<LibraryFacts> Rows(List<string> owners, string member) => new[] { member, LibraryTable.Every }
        .SelectMany(name => owners.Select(owner => LibraryTable.Find(owner, name))).OfType<LibraryFacts>();
}
