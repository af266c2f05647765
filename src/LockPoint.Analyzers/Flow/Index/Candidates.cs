using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Index;

/// <summary>
/// Finds, from names alone, the members that may have to do with locks, since binding every member would double a
/// build. To reach a guarded property, or a member that does, code must name it and also name something that leads
/// to an object of its type. Either alone is common (<c>Count</c>, <c>Add</c>); both together are not.
/// </summary>
internal sealed class Candidates
{
    private const ulong Every = ulong.MaxValue;

    private static readonly string[] Delegates =
        ["Action", "Comparison", "Converter", "EventHandler", "Func", "Predicate", "delegate"];

    /// <summary>Members that reach guarded state, each with the types that have it.</summary>
    private readonly TypesByName members;

    /// <summary>Those types, and whatever is declared with them.</summary>
    private readonly TypesByName carriers;

    /// <summary>Names that are enough alone, and whatever is declared with them.</summary>
    private readonly TypesByName sufficient;

    private readonly HashSet<long> ownResources = [];
    private readonly HashSet<string> resources = [];

    public Candidates(Compilation compilation)
    {
        (members, carriers, sufficient) = (new([]), new([]), new([]));
        sufficient.Add(Every, "Transaction", "LockManager", "IResource", "RequiresLock");
        sufficient.Add(Every, [.. GuardedCollections.Names, GuardedCollections.Node]);
        foreach (var assembly in compilation.UserAssemblies().Append(compilation.Assembly))
        {
            // Another project's declarations are not indexed, so anything there may lead to its resources.
            var isOwn = ReferenceEquals(assembly, compilation.Assembly);
            foreach (var type in Hierarchy.TypesIn(assembly.GlobalNamespace).Where(type => type.ResourceAttribute() is not null))
            {
                resources.Add(type.Name);
                (type.IsRecord ? sufficient : carriers).Add(SetOf(type.Name), type.Name);
                string[] guarded = [.. type.GuardedProperties().Select(property => property.Name)];
                (isOwn ? members : sufficient).Add(SetOf(type.Name), guarded);
                members.Add(SetOf(type.Name), type.Name);
                ownResources.UnionWith(isOwn ? [StableHash.Of(type.Name)] : []);
            }

            sufficient.Add(Every, isOwn ? [] : [.. CollectionMembersIn(assembly)]);
            sufficient.Add(Every, isOwn ? [] : [.. SummarizedNamesIn(assembly)]);
        }
    }

    private Candidates(Candidates seeds) =>
        (members, carriers, sufficient, resources) =
            (seeds.members.Copy(), seeds.carriers.Copy(), seeds.sufficient.Copy(), seeds.resources);

    private int Changes => members.Changes + carriers.Changes + sufficient.Changes;

    /// <param name="indexes">The project's files.</param>
    /// <param name="withHolders">
    /// Whether to count any member that names a holder of resources or a delegate. It may replace them, or run code
    /// that reads them.
    /// </param>
    public List<MemberDeclarationSyntax> Among(List<TreeIndex> indexes, bool withHolders) => new Candidates(this)
        .Spread([.. indexes.SelectMany(index => index.Members)], [.. indexes.SelectMany(index => index.Names)], withHolders);

    public bool IsOfResource(IndexedMember member) => member.Owners is [var owner, ..] && ownResources.Contains(owner);

    /// <summary>
    /// A set of types is one word, in which types may share a bit. That only adds candidates. Resources have a half to
    /// themselves, as their properties have common names and the other types are many.
    /// </summary>
    private ulong SetOf(string type) => 1UL << ((int)((ulong)StableHash.Of(type) % 31) + (resources.Contains(type) ? 32 : 0));

    private static void Follow(TypesByName set, long name, long[] types, bool isType)
    {
        set.Add(set.Of(types), name);

        // A member is reached through the base types and interfaces of its own, too.
        foreach (var type in isType ? types : [])
        {
            set.Add(set.Of(name), type);
        }
    }

    private List<MemberDeclarationSyntax> Spread(List<IndexedMember> all, List<Declared> names, bool withHolders)
    {
        var holders = withHolders ? carriers.Copy() : new([]);
        holders.Add(Every, withHolders ? Delegates : []);
        var chosen = new bool[all.Count];
        for (var changes = -1; changes != Changes + holders.Changes;)
        {
            changes = Changes + holders.Changes;
            foreach (var (name, types, isType) in names)
            {
                Follow(carriers, name, types, isType);
                Follow(holders, name, types, isType: false);
                Follow(sufficient, name, types, isType: false);
            }

            for (var i = 0; i < all.Count; i++)
            {
                // A member reaches those of its own type with no receiver.
                var (mentions, owners) = (all[i].Mentions, all[i].Owners);
                var concernsLocks = !chosen[i]
                    && ((sufficient.Of(mentions) | sufficient.Of(owners) | holders.Of(mentions)) != 0
                        || ReachesMember(mentions, owners));
                if (concernsLocks)
                {
                    chosen[i] = true;
                    Choose(all[i].Syntax);
                }
            }
        }

        return [.. all.Where((_, i) => chosen[i]).Select(member => member.Syntax)];
    }

    private void Choose(MemberDeclarationSyntax member)
    {
        var name = (member as MethodDeclarationSyntax)?.Identifier.ValueText
            ?? (member as PropertyDeclarationSyntax)?.Identifier.ValueText;
        var owner = member.FirstAncestorOrSelf<TypeDeclarationSyntax>()?.Identifier.ValueText ?? "";
        if (name is null or "ToString" or "Dispose" or "DisposeAsync" or "GetEnumerator" or "Deconstruct")
        {
            // The language calls these with no mention of their names.
            sufficient.Add(Every, owner);
            return;
        }

        // A static or extension member needs no object to be reached.
        var needsNoObject =
            (member.Modifiers.Any(SyntaxKind.StaticKeyword) && !member.Modifiers.Any(SyntaxKind.PrivateKeyword))
            || member.Parent is TypeDeclarationSyntax { Keyword.Text: "extension" };
        (needsNoObject ? sufficient : members).Add(SetOf(owner), name);
        carriers.Add(SetOf(owner), owner);
    }

    private bool ReachesMember(long[] mentions, long[] owners) =>
        members.Of(mentions) is not 0 and var named && (named & (carriers.Of(mentions) | carriers.Of(owners))) != 0;

    private static IEnumerable<string> CollectionMembersIn(IAssemblySymbol assembly) =>
        Hierarchy.TypesIn(assembly.GlobalNamespace)
            .SelectMany(type => type.GetMembers())
            .Where(member => ((member as IMethodSymbol)?.ReturnType ?? member.ValueType()).HasGuardedUses())
            .Select(member => member.Name);

    private static IEnumerable<string> SummarizedNamesIn(IAssemblySymbol assembly) => assembly.GetAttributes()
        .Where(attribute => attribute.AttributeClass?.Name == "SummaryAttribute")
        .Select(attribute => attribute.ConstructorArguments.FirstOrDefault().Value as string ?? "")
        .SelectMany(id => id.Split('(')[0].Replace(".get_", ".").Replace(".set_", ".").Split('.', '`'));

    private sealed class TypesByName(Dictionary<long, ulong> sets)
    {
        public int Changes { get; private set; }

        public TypesByName Copy() => new(new(sets));

        public ulong Of(long name) => sets.TryGetValue(name, out var set) ? set : 0;

        public ulong Of(long[] names)
        {
            var all = 0UL;
            foreach (var name in sets.Count == 0 ? [] : names)
            {
                all |= Of(name);
            }

            return all;
        }

        public void Add(ulong types, params string[] names) => Array.ForEach(names, name => Add(types, StableHash.Of(name)));

        public void Add(ulong types, long name)
        {
            if ((types & ~Of(name)) != 0)
            {
                sets[name] = Of(name) | types;
                Changes++;
            }
        }
    }
}
