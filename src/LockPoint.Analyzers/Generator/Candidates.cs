using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Generator;

/// <summary>
/// Finds, from names alone, the members that may have to do with locks, since binding every member would double a
/// build. To reach a guarded property, or a member that does, code must name it and also name something that leads
/// to an object of its type. Either alone is common (<c>Count</c>, <c>Add</c>); both together are not.
/// </summary>
internal sealed class Candidates
{
    /// <summary>Members that reach guarded state.</summary>
    private readonly HashSet<long> members = [];

    /// <summary>Types that have such members, and whatever is declared with those types.</summary>
    private readonly HashSet<long> carriers = [];

    /// <summary>Names that are enough alone, and whatever is declared with them.</summary>
    private readonly HashSet<long> sufficient = [];

    public Candidates(Compilation compilation)
    {
        Add(sufficient, "Transaction", "LockManager", "IResource", "RequiresLock", "GuardedDictionary", "GuardedSortedDictionary", "GuardedDictionaryBase");
        foreach (var assembly in Summarizer.UserAssemblies(compilation).Append(compilation.Assembly))
        {
            // Another project's declarations are not indexed, so anything there may lead to its resources.
            var isOwn = ReferenceEquals(assembly, compilation.Assembly);
            foreach (var type in Hierarchy.TypesIn(assembly.GlobalNamespace).Where(type => type.ResourceAttribute() is not null))
            {
                Add(type.IsRecord ? sufficient : carriers, type.Name);
                Add(isOwn ? members : sufficient, [.. type.GuardedProperties().Select(property => property.Name)]);
                Add(members, type.Name);
            }

            Add(sufficient, isOwn ? [] : [.. Hierarchy.TypesIn(assembly.GlobalNamespace).SelectMany(type => type.GetMembers())
                .Where(member => ((member as IMethodSymbol)?.ReturnType ?? member.ValueType()).IsGuardedDictionary()).Select(member => member.Name)]);
            Add(sufficient, [.. assembly.GetAttributes().Where(attribute => attribute.AttributeClass?.Name == "SummaryAttribute")
                .SelectMany(attribute => (attribute.ConstructorArguments.FirstOrDefault().Value as string ?? "").Split('(')[0].Replace("get_", "").Replace("set_", "").Split('.', '`'))]);
        }
    }

    private Candidates(Candidates seeds) => (members, carriers, sufficient) = ([.. seeds.members], [.. seeds.carriers], [.. seeds.sufficient]);

    private int Size => members.Count + carriers.Count + sufficient.Count;

    public List<MemberDeclarationSyntax> Among(List<TreeIndex> indexes) => new Candidates(this).Spread([.. indexes.SelectMany(index => index.Members)], [.. indexes.SelectMany(index => index.Names)]);

    private static void Add(HashSet<long> set, params string[] names) => set.UnionWith(names.Select(name => StableHash.Of(name)));

    private static bool Overlaps(HashSet<long> set, long[] names)
    {
        foreach (var name in names)
        {
            if (set.Contains(name))
            {
                return true;
            }
        }

        return false;
    }

    private static string[] Owners(SyntaxNode member) => [.. member.AncestorsAndSelf().OfType<TypeDeclarationSyntax>().Select(type => type.Identifier.ValueText)];

    private List<MemberDeclarationSyntax> Spread(List<IndexedMember> all, List<Declared> names)
    {
        var chosen = new bool[all.Count];
        for (var size = 0; size != Size;)
        {
            size = Size;
            foreach (var (name, types, isType) in names)
            {
                Follow(carriers, name, types, isType);
                Follow(sufficient, name, types, isType: false);
            }

            for (var i = 0; i < all.Count; i++)
            {
                var (syntax, mentions) = (all[i].Syntax, all[i].Mentions);
                if (!chosen[i] && (Overlaps(sufficient, mentions) || IsIn(sufficient, syntax) || (Overlaps(members, mentions) && (Overlaps(carriers, mentions) || IsIn(carriers, syntax)))))
                {
                    chosen[i] = true;
                    Choose(syntax);
                }
            }
        }

        return [.. all.Where((member, i) => chosen[i] || member.TakesDelegate).Select(member => member.Syntax)];
    }

    /// <summary>A member reaches those of its own type with no receiver.</summary>
    private static bool IsIn(HashSet<long> types, SyntaxNode member) => member.Parent is TypeDeclarationSyntax owner && (types.Contains(StableHash.Of(owner.Identifier.ValueText)) || IsIn(types, owner));

    private static void Follow(HashSet<long> set, long name, long[] types, bool isType)
    {
        if (Overlaps(set, types))
        {
            set.Add(name);
        }

        // A member is reached through the base types and interfaces of its own, too.
        if (isType && types.Length > 0 && set.Contains(name))
        {
            set.UnionWith(types);
        }
    }

    private void Choose(MemberDeclarationSyntax member)
    {
        var name = (member as MethodDeclarationSyntax)?.Identifier.ValueText ?? (member as PropertyDeclarationSyntax)?.Identifier.ValueText;
        if (name is null or "ToString" or "Dispose" or "DisposeAsync" or "GetEnumerator" or "Deconstruct")
        {
            // The language calls these with no mention of their names.
            Add(sufficient, [.. Owners(member).Take(1)]);
            return;
        }

        // A static or extension member needs no object to be reached.
        Add(member.Modifiers.Any(SyntaxKind.StaticKeyword) && !member.Modifiers.Any(SyntaxKind.PrivateKeyword) || member.Parent is TypeDeclarationSyntax { Keyword.Text: "extension" } ? sufficient : members, name);
        Add(carriers, [.. Owners(member).Take(1)]);
    }
}
