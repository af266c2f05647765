using static LockPoint.Analyzers.Model.GuardedUse;

namespace LockPoint.Analyzers.Model;

/// <summary>What a member of a guarded collection locks. A key is a dictionary's key or a set's element.</summary>
internal enum GuardedUse
{
    Nothing,
    ReadsKey,
    WritesKey,
    ReadsRange,

    /// <summary>It reads keys that only the contents name.</summary>
    Walks,
    ReadsAll,
    WritesAll,
    LocksKey,
    LocksRange,
}

/// <summary>The guarded collections, dictionaries among them, and what each of their members locks.</summary>
internal static class GuardedCollections
{
    public const string Prefix = "Guarded";
    public const string Node = "GuardedLinkedListNode";

    private const string Any = "GuardedCollection";
    private const string Dictionary = "GuardedDictionaryBase";
    private const string Set = "GuardedHashSet";

    /// <summary>The types of <c>System.Collections.Generic</c> that have a guarded twin.</summary>
    public static readonly ImmutableHashSet<string> Twins =
        ["Dictionary", "SortedDictionary", "HashSet", "List", "Queue", "Stack", "PriorityQueue", "LinkedList"];

    public static readonly ImmutableHashSet<string> Names = [Any, Dictionary, .. Twins.Select(twin => Prefix + twin)];

    /// <summary>A type's row hides that of its base.</summary>
    private static readonly Dictionary<(string Type, string Member), GuardedUse> Rows = new (string Type, GuardedUse Use, string Members)[]
    {
        (Any, Nothing, ".ctor get_Parent get_Comparer AsReadOnly CreateQueue CreateStack CreateLinkedList CreatePriorityQueue"),
        (Any, ReadsAll, "get_Count get_Capacity Contains CopyTo GetEnumerator ToArray ToList Peek TryPeek"),
        (Any, WritesAll, "Clear EnsureCapacity TrimExcess set_Capacity Remove"),
        (Dictionary, ReadsKey, "get_Item ContainsKey GetValueOrDefault TryGetValue"),
        (Dictionary, WritesKey, "set_Item Add Remove TryAdd"),
        (Dictionary, ReadsAll, "get_Keys get_Values ContainsValue"),
        (Dictionary, LocksKey, "LockKey LockKeyAsync"),
        ("GuardedSortedDictionary", ReadsRange, "Range"),
        ("GuardedSortedDictionary", Walks, "Ascending Descending First FirstOrDefault Last LastOrDefault TryGetFirst TryGetLast"),
        ("GuardedSortedDictionary", LocksRange, "LockRange LockRangeAsync"),
        (Set, Nothing, "EnsureCapacity"),
        (Set, ReadsKey, "Contains TryGetValue"),
        (Set, WritesKey, "Add Remove"),
        (Set, ReadsAll, "IsProperSubsetOf IsProperSupersetOf IsSubsetOf IsSupersetOf Overlaps SetEquals"),
        (Set, WritesAll, "ExceptWith IntersectWith RemoveWhere SymmetricExceptWith UnionWith"),
        ("GuardedList", ReadsAll, "get_Item BinarySearch ConvertAll Exists Find FindAll FindIndex FindLast FindLastIndex ForEach"),
        ("GuardedList", ReadsAll, "GetRange IndexOf LastIndexOf Slice TrueForAll"),
        ("GuardedList", WritesAll, "set_Item Add AddRange Insert InsertRange RemoveAll RemoveAt RemoveRange Reverse Sort"),
        ("GuardedQueue", WritesAll, "Dequeue Enqueue TryDequeue"),
        ("GuardedStack", WritesAll, "Pop Push TryPop"),
        ("GuardedPriorityQueue", ReadsAll, "get_UnorderedItems"),
        ("GuardedPriorityQueue", WritesAll, "Dequeue DequeueEnqueue Enqueue EnqueueDequeue EnqueueRange TryDequeue"),
        ("GuardedLinkedList", ReadsAll, "get_First get_Last Find FindLast"),
        ("GuardedLinkedList", WritesAll, "AddAfter AddBefore AddFirst AddLast RemoveFirst RemoveLast"),
        (Node, Nothing, ".ctor"),
        (Node, ReadsAll, "get_List get_Next get_Previous get_Value"),
        (Node, WritesAll, "set_Value"),
    }.SelectMany(row => row.Members.Split(' ').Select(member => (Key: (row.Type, member), row.Use))).ToDictionary(row => row.Key, row => row.Use);

    public static bool IsGuardedCollection(this ITypeSymbol? type) =>
        type is { TypeKind: TypeKind.Class } && Names.Contains(type.Name) && type.IsLockPoint(type.Name);

    public static bool IsGuardedDictionary(this ITypeSymbol? type) => type.IsGuardedCollection() && type!.Name.Contains("Dictionary");

    /// <summary>Whether its keys may have locks of their own, so that a lock on all of it keeps out more than need be.</summary>
    public static bool MayLockByKey(this ITypeSymbol? type) =>
        type.IsGuardedDictionary() || (type.IsGuardedCollection() && type!.Name is Set or Any);

    public static bool IsListNode(this ITypeSymbol? type) => type.IsLockPoint(Node);

    /// <summary>Whether the table speaks of the type's members.</summary>
    public static bool HasGuardedUses(this ITypeSymbol? type) => type.IsGuardedCollection() || type.IsListNode();

    /// <summary>Null for a member that the table lacks.</summary>
    public static GuardedUse? RowOf(IMethodSymbol method) => method.ContainingType.SelfAndBases()
        .Select(level => Rows.TryGetValue((level.Name, method.Name), out var use) ? use : (GuardedUse?)null)
        .FirstOrDefault(use => use is not null);

    /// <summary>A member of a later runtime is taken to do the most.</summary>
    public static GuardedUse UseOf(IMethodSymbol method) => RowOf(method) ?? WritesAll;

    /// <summary>The type of the elements, or of a dictionary's values.</summary>
    public static ITypeSymbol? ValueTypeOf(ITypeSymbol? collection) => collection is INamedTypeSymbol { TypeArguments: [var first, ..] all }
        ? collection.IsGuardedDictionary() ? all[1] : first
        : null;
}
