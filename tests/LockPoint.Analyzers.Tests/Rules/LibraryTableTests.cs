using System.Collections;
using System.Reflection;
using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;

namespace LockPoint.Analyzers.Tests.Rules;

public class LibraryTableTests
{
    /// <summary>A misspelled row would leave its method unknown. A row may name a member that only some of its types have.</summary>
    [Fact]
    public void EveryTypeAndMemberInTheTableExists()
    {
        var table = typeof(Analyzers.Rules.LockPointAnalyzer).Assembly.GetType("LockPoint.Analyzers.Model.LibraryTable")!;
        var rows = ((IDictionary)table.GetField("Rows", BindingFlags.NonPublic | BindingFlags.Static)!.GetValue(null)!).Keys
            .Cast<(string Owner, string Member)>()
            .Where(row => !row.Owner.StartsWith("Newtonsoft", StringComparison.Ordinal) && !row.Owner.Contains("EntityFramework"))
            .ToList();
        var types = TypesIn(Build.Input([], references: Build.Web).GlobalNamespace)
            .SelectMany(type => new[] { NameOf(type), $"{type.ContainingNamespace}.*" }.Select(owner => (owner, type)))
            .ToLookup(entry => entry.owner, entry => entry.type);

        var unknownTypes = rows.Select(row => row.Owner).Where(owner => !types.Contains(owner));
        var unknownMembers = rows.Where(row => row.Member != "*").GroupBy(row => row.Member)
            .Where(same => !same.SelectMany(row => types[row.Owner]).Any(type => !type.GetMembers(same.Key).IsEmpty))
            .Select(same => same.Key);
        Assert.InRange(rows.Count, 500, int.MaxValue);
        Assert.Empty(unknownTypes.Concat(unknownMembers).Distinct());
    }

    [Fact]
    public void EveryMemberOfAGuardedCollectionHasARow()
    {
        var rowOf = typeof(Analyzers.Rules.LockPointAnalyzer).Assembly.GetType("LockPoint.Analyzers.Model.GuardedCollections")!.GetMethod("RowOf")!;
        var methods = TypesIn(Build.Input([]).GlobalNamespace)
            .Where(type => type.ContainingNamespace.Name == "LockPoint" && type.Name.StartsWith("Guarded", StringComparison.Ordinal))
            .Where(type => type.Name != "GuardedAttribute")
            .SelectMany(type => type.GetMembers().OfType<IMethodSymbol>())
            .Where(method => method.DeclaredAccessibility == Accessibility.Public)
            .ToList();
        Assert.InRange(methods.Count, 200, int.MaxValue);
        Assert.Empty(methods.Where(method => rowOf.Invoke(null, [method]) is null).Select(method => method.ToString()));
    }

    private static string NameOf(INamedTypeSymbol type) =>
        $"{(type.ContainingType is { } outer ? NameOf(outer) : type.ContainingNamespace)}.{type.Name}";

    private static IEnumerable<INamedTypeSymbol> TypesIn(INamespaceOrTypeSymbol container) => container.GetMembers()
        .OfType<INamespaceOrTypeSymbol>().SelectMany(member => TypesIn(member).Concat(member is INamedTypeSymbol type ? [type] : []));
}
