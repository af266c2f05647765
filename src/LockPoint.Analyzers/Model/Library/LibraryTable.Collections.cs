using static LockPoint.Analyzers.Model.CollectionUse;

namespace LockPoint.Analyzers.Model;

/// <summary>The rows for collections and queries. A method with no stated use is taken to change its collection.</summary>
internal static partial class LibraryTable
{
    public const string Generic = "System.Collections.Generic.";

    private const string Immutable = "System.Collections.Immutable.";
    private const string Plain = $"System.Collections.* {Generic}* System.Collections.ObjectModel.* System.Collections.Specialized.*";
    private const string Collections = $"{Plain} {Immutable}* System.Collections.Concurrent.* System.Collections.Frozen.*";
    private const string Spans = "System.Span System.ReadOnlySpan";
    private const string Linq = "System.Linq.Enumerable System.Linq.ImmutableArrayExtensions";
    private const string Lists = $"{Generic}List System.Array {Immutable}ImmutableList";

    private const string Hashed =
        $"{Generic}Dictionary {Generic}HashSet {Generic}OrderedDictionary System.Collections.Concurrent.ConcurrentDictionary "
        + $"{Immutable}ImmutableDictionary {Immutable}ImmutableHashSet System.Collections.Frozen.FrozenDictionary "
        + "System.Collections.Frozen.FrozenSet System.Collections.ObjectModel.KeyedCollection";

    private const string Sorted =
        $"{Generic}SortedDictionary {Generic}SortedList {Generic}SortedSet {Generic}PriorityQueue "
        + $"{Immutable}ImmutableSortedDictionary {Immutable}ImmutableSortedSet";

    /// <summary>Any hashed or sorted collection may stand behind these.</summary>
    private const string Keyed =
        $"{Generic}ISet {Generic}IReadOnlySet {Generic}IDictionary {Generic}IReadOnlyDictionary {Generic}ICollection "
        + $"{Generic}CollectionExtensions {Immutable}IImmutableSet {Immutable}IImmutableDictionary "
        + "System.Collections.ObjectModel.ReadOnlyDictionary";

    private const string Dictionaries =
        $"{Generic}Dictionary {Generic}SortedDictionary {Generic}SortedList {Generic}OrderedDictionary {Generic}IDictionary "
        + $"{Generic}IReadOnlyDictionary {Immutable}ImmutableDictionary {Immutable}ImmutableSortedDictionary "
        + $"{Immutable}IImmutableDictionary System.Collections.Concurrent.ConcurrentDictionary "
        + "System.Collections.Frozen.FrozenDictionary System.Collections.ObjectModel.ReadOnlyDictionary";

    private static void AddCollections()
    {
        Add($"{Collections} {Spans} System.Array System.MemoryExtensions", Every, Does.RunAtOnce, Provenance.Inside);
        Add($"{Plain} {Spans}", Every, Does.KeepNothing);
        Add(Plain,
            "Add AddAfter AddBefore AddFirst AddLast AddRange And Clear Dequeue DequeueEnqueue Enqueue EnqueueDequeue EnqueueRange "
            + "ExceptWith Insert InsertRange IntersectWith Move Not Or Pop Push Remove RemoveAll RemoveAt RemoveFirst RemoveLast "
            + "RemoveRange RemoveWhere Set SetAll SetAt SetValueAtIndex Sort SymmetricExceptWith TryAdd TryDequeue TryPop UnionWith "
            + "Xor set_Item set_Value", Does.Change);
        Add("System.Array", "Clear Fill SetValue", Does.Change);
        Add("System.Span", "Clear Fill", Does.Change);
        Add("System.MemoryExtensions", "Replace", Does.Change);
        Add("System.Runtime.InteropServices.CollectionsMarshal", "GetValueRefOrAddDefault SetCount", Does.Change);
        Add("System.Runtime.InteropServices.CollectionsMarshal",
            "GetValueRefOrAddDefault GetValueRefOrNullRef", Calls.Equality | Calls.KeptComparer);
        Add("System.Runtime.InteropServices.CollectionsMarshal", "AsSpan", ViewShape.Same);
        Add($"{Collections} {Spans} System.Array System.MemoryExtensions", "CopyTo", Does.Fill, Reads);
        Add(Spans, "TryCopyTo", Does.Fill, Reads);
        Add("System.Array", "Copy ConstrainedCopy", Does.Fill, Reads);

        Add($"{Generic}List System.Array System.MemoryExtensions", "Reverse Sort", Reorders, Does.Change);
        Add($"{Immutable}ImmutableList", "Reverse Sort", ViewShape.Reordered);
        Add($"{Immutable}ImmutableArray", "Sort", ViewShape.Reordered);
        Add($"{Generic}List", "Add", Appends);
        Add($"{Generic}Stack", "Push", Appends);
        Add($"{Generic}Queue", "Enqueue", Appends);
        Add($"{Generic}Stack", "Pop TryPop", Pops);
        Add($"{Generic}Queue", "Dequeue TryDequeue", Dequeues);
        Add($"{Generic}Stack", ".ctor ToArray", ViewShape.Reordered);
        Add($"{Generic}List {Generic}Queue {Generic}LinkedList", ".ctor", ViewShape.Same);
        Add($"{Generic}HashSet {Generic}SortedSet", ".ctor", ViewShape.Distinct);
        Add($"{Collections} {Spans} System.Array System.MemoryExtensions",
            "AsReadOnly AsSpan Clone ToArray ToImmutableArray ToImmutableList op_Implicit", ViewShape.Same);
        Add("System.Memory System.ReadOnlyMemory", "get_Span", Intrinsic.Identity);
        Add(Collections, "get_Values", ViewShape.Reordered);
        Add(Collections, "ToFrozenSet ToImmutableHashSet ToImmutableSortedSet", ViewShape.Distinct);
        Add($"{Collections} {Spans} System.Array", "FindAll GetRange GetViewBetween Slice", ViewShape.Filtered);
        Add($"{Collections} System.Array", "Find FindLast Peek get_Max get_Min", Picks);
        Add(Lists, "ForEach", VisitsAll);
        Add(Lists, "Exists", Intrinsic.Any, Reads);
        Add(Lists, "TrueForAll", Intrinsic.All, Reads);
        Add(Collections, "TryGetValue", Intrinsic.TryGetValue, Reads);
        Add(Collections, "GetValueOrDefault", Intrinsic.ValueOrDefault, Reads);
        Add($"{Collections} System.MemoryExtensions", "Contains ContainsKey", Intrinsic.Contains, Reads);
        Add($"{Collections} {Spans} System.Array", "get_Count get_Length", Intrinsic.Count, Reads);
        Add($"{Collections} {Spans} System.Array System.MemoryExtensions",
            "BinarySearch ContainsValue ConvertAll FindIndex FindLastIndex IndexOf IsSubsetOf IsSupersetOf LastIndexOf Overlaps "
            + "SequenceEqual SetEquals TryPeek get_IsEmpty get_Keys", Reads);
        Add($"{Collections} System.Array", "GetEnumerator GetAsyncEnumerator", Intrinsic.GetEnumerator, Reads);
        Add($"System.Collections.IEnumerator {Generic}IAsyncEnumerator", "MoveNext MoveNextAsync", Intrinsic.MoveNext);
        Add($"{Generic}KeyValuePair", "get_Key", Intrinsic.Field);
        Add($"{Generic}KeyValuePair", "get_Value", Intrinsic.PairValue);

        Add(Hashed, Every, Calls.Equality | Calls.KeptComparer);
        Add(Sorted, Every, Calls.Order | Calls.KeptComparer);
        Add(Keyed, Every, Calls.Equality | Calls.Order | Calls.KeptComparer);
        Add($"{Collections} System.Array System.MemoryExtensions",
            "Contains ContainsValue FindLast IndexOf LastIndexOf Remove Replace SequenceEqual", Calls.Equality);
        Add($"{Generic}LinkedList", "Find", Calls.Equality);
        Add(Dictionaries, "Add get_Item", Calls.FormatKey);
        Add($"{Collections} System.Array System.MemoryExtensions", "BinarySearch Sort", Calls.Order);
        Add($"{Generic}EqualityComparer {Generic}IEqualityComparer", "Equals GetHashCode", Calls.Equality, Does.RunKept);
        Add($"{Generic}Comparer {Generic}IComparer", "Compare", Calls.Order, Does.RunKept);
    }

    private static void AddQueries()
    {
        const string Enumerable = "System.Linq.Enumerable";
        Add(Linq, Every, Does.Defer | Does.RunAtOnce | Does.KeepNothing, Provenance.Inside, Reads);
        Add(Linq, "ToArray", ViewShape.Same);
        Add(Enumerable, "AsEnumerable Cast ToList", ViewShape.Same);
        Add(Enumerable, "Order OrderBy OrderByDescending OrderDescending ThenBy ThenByDescending", ViewShape.Reordered, Calls.Order);
        Add(Enumerable, "Reverse Shuffle", ViewShape.Reordered);
        Add(Enumerable, "Distinct ToHashSet", ViewShape.Distinct, Calls.Equality);
        Add(Enumerable, "DistinctBy Except ExceptBy Intersect IntersectBy", ViewShape.Filtered, Calls.Equality);
        Add(Linq, "Where", ViewShape.Filtered);
        Add(Enumerable, "OfType Skip SkipLast SkipWhile Take TakeLast TakeWhile", ViewShape.Filtered);
        Add(Linq, "Select", Intrinsic.Select);
        Add(Linq, "ToDictionary", Intrinsic.Tabulate, Calls.Equality | Calls.FormatKey);
        Add(Enumerable, "ToLookup", Intrinsic.Tabulate, Calls.Equality);
        Add(Enumerable, "AggregateBy CountBy GroupBy GroupJoin Join LeftJoin RightJoin SequenceEqual Union UnionBy", Calls.Equality);
        Add(Enumerable, "Contains", Intrinsic.Contains, Calls.Equality | Calls.KeptComparer);
        Add(Linq, "Any", Intrinsic.Any);
        Add(Linq, "All", Intrinsic.All);
        Add(Linq, "First", Intrinsic.First, Picks);
        Add(Linq, "Last", Intrinsic.Last, Picks);
        Add(Linq, "ElementAt ElementAtOrDefault FirstOrDefault LastOrDefault Single SingleOrDefault", Picks);
        Add(Enumerable, "MaxBy MinBy", Picks, Calls.Order);
        Add(Enumerable, "Max Min", VisitsAll, Calls.Order);
        Add(Enumerable, "Aggregate Average Count LongCount Sum", VisitsAll);
    }
}
