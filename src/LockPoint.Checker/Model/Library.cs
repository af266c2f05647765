namespace LockPoint.Checker.Model;

/// <summary>When library code runs a delegate that it is given.</summary>
internal enum Start
{
    /// <summary>It is not known, and so neither are the locks that it runs under.</summary>
    Unknown,

    /// <summary>Where its calls are seen.</summary>
    Called,

    /// <summary>Later or in another thread, with no lock held.</summary>
    Detached,
}

/// <summary>What the checker knows of .NET's libraries, apart from their locks.</summary>
internal static class Library
{
    private static readonly HashSet<string> Containers =
    [
        "System.Text.StringBuilder", "System.Random", "System.Collections.ArrayList", "System.Collections.Queue",
        "System.Collections.Stack", "System.Collections.SortedList", "System.Collections.BitArray",
        "System.Collections.ObjectModel.Collection", "System.Collections.Specialized.OrderedDictionary",
        .. Words("List Dictionary HashSet Queue Stack LinkedList SortedDictionary SortedList SortedSet PriorityQueue OrderedDictionary")
            .Select(name => "System.Collections.Generic." + name),
    ];

    private static readonly HashSet<string> Changes =
    [
        .. Words("Add AddRange AddFirst AddLast AddBefore AddAfter Insert InsertRange Clear Enqueue EnqueueRange Dequeue Push Pop"),
        .. Words("RemoveAt RemoveRange RemoveFirst RemoveLast Sort Move UnionWith ExceptWith IntersectWith SymmetricExceptWith TrimExcess"),
        .. Words("Append AppendLine AppendFormat AppendJoin Replace Reverse Next NextInt64 NextDouble NextSingle NextBytes Set SetAll"),
    ];

    private static readonly HashSet<string> CheckedChanges =
        [.. Words("Remove RemoveAll RemoveWhere TryAdd TryDequeue TryPop")];

    private static readonly HashSet<string> Detaching =
    [
        .. Words("Tasks.Task Tasks.TaskFactory Thread ThreadPool Timer CancellationToken SynchronizationContext")
            .Select(name => "System.Threading." + name),
    ];

    /// <summary>Whether objects of the type change in place, and are not safe for two threads.</summary>
    public static bool IsContainer(ITypeSymbol? type) =>
        type.SelfAndBases().Any(level => Containers.Contains(level.FullName()));

    /// <summary>Whether the type is a container, or an interface that one may stand behind.</summary>
    public static bool MayBeContainer(ITypeSymbol? type) =>
        type is { IsReferenceType: true, SpecialType: not SpecialType.System_String }
        && (type.TypeKind == TypeKind.Interface
            ? IsCollections(type) && !type.Name.EndsWith("Comparer", StringComparison.Ordinal)
            : IsContainer(type));

    /// <summary>What a method does to the container that it is called on.</summary>
    public static Use UseOfContainer(IMethodSymbol method) =>
        method.ContainingType.Name == nameof(Enumerable) ? Use.Inspect
        : method is { Name: "Add", ReturnType.SpecialType: SpecialType.System_Boolean } ? Use.ChangeIfPossible
        : UseOfContainer(method.Name);

    public static Use UseOfContainer(string method) =>
        CheckedChanges.Contains(method) ? Use.ChangeIfPossible : Changes.Contains(method) ? Use.Change : Use.Inspect;

    /// <summary>
    /// Whether the result of a container's member, or of a query over it, reads the container when it is enumerated.
    /// </summary>
    public static bool IsView(ISymbol member, ITypeSymbol? result) => member is IPropertySymbol
        ? member.Name is "Keys" or "Values"
        : result?.Name is nameof(IEnumerable<>) or nameof(IOrderedEnumerable<>) || member.Name == "AsReadOnly";

    public static Start StartOfCallbacks(IMethodSymbol method) => method.ContainingType switch
    {
        var type when Detaching.Contains(type.FullName()) => Start.Detached,
        var type when type.Name is nameof(Enumerable) or nameof(Array) or nameof(Parallel) || IsCollections(type) =>
            Start.Called,
        _ => Start.Unknown,
    };

    public static bool IsAtomic(IMethodSymbol method) =>
        method.ContainingType.Name is nameof(Interlocked) or nameof(Volatile)
            || method.Name is "VolatileRead" or "VolatileWrite";

    public static bool IsAwaitable(ITypeSymbol? type) => type.IsTask() || type?.Name == "AwaitableDisposable";

    /// <summary>Whether it is disposable, or the task of something that is.</summary>
    public static bool IsScope(ITypeSymbol? type) => IsAwaitable(type)
        ? type is INamedTypeSymbol { TypeArguments: [var result] } && IsScope(result)
        : type is not null && type.AllInterfaces.Prepend(type)
            .Any(level => !level.GetMembers("Dispose").IsEmpty || !level.GetMembers("DisposeAsync").IsEmpty);

    private static bool IsCollections(ITypeSymbol type)
    {
        var space = type.ContainingNamespace;
        while (space is { Name: not "Collections" })
        {
            space = space.ContainingNamespace;
        }

        return space?.ContainingNamespace.Name == nameof(System);
    }

    private static string[] Words(string text) => text.Split(' ');
}
