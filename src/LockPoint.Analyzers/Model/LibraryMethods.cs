namespace LockPoint.Analyzers.Model;

/// <summary>What the analyzer knows about methods of the standard library. Any other is taken to run the delegates it is given before it returns.</summary>
internal static class LibraryMethods
{
    /// <summary>Whether the result depends on the arguments alone, and no other code runs.</summary>
    public static bool IsPure(IMethodSymbol method) =>
        !method.ReturnsVoid
        && method.Parameters.All(parameter => parameter.RefKind == RefKind.None && (IsScalar(parameter.Type) || method.Name == "HasFlag"))
        && method.Name is not ("NewGuid" or "CreateVersion7" or "get_Now" or "get_UtcNow" or "get_Today")
        && (IsScalar(method.ContainingType) || method.ContainingType.FullName() is "System.Math" or "System.MathF" or "System.Enum");

    public static bool IsScalar(ITypeSymbol? type) =>
        type is { SpecialType: >= SpecialType.System_Boolean and <= SpecialType.System_UIntPtr } or { TypeKind: TypeKind.Enum }
        || (type is { IsValueType: true, Name: "DateTime" or "DateTimeOffset" or "DateOnly" or "TimeOnly" or "TimeSpan" or "Guid" } && type.ContainingNamespace.FullName() == "System")
        || (type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable && IsScalar(nullable.TypeArguments[0]));

    /// <summary>Whether the method runs its delegate on another thread, or later.</summary>
    public static bool RunsElsewhere(IMethodSymbol method) => method.ContainingType.FullName() switch
    {
        "System.Threading.Tasks.Task" => method.Name is "Run" or "ContinueWith" or ".ctor",
        "System.Threading.Tasks.TaskFactory" or "System.Threading.Tasks.Parallel" or "System.Linq.ParallelEnumerable" => true,
        "System.Threading.Thread" or "System.Threading.ThreadPool" or "System.Threading.Timer" or "System.Threading.SynchronizationContext" => true,
        "System.Threading.CancellationToken" => method.Name.EndsWith("Register", StringComparison.Ordinal),
        "System.TimeProvider" => method.Name == "CreateTimer",
        _ => false,
    };

    /// <summary>Whether the method changes the world outside the process, which a rollback cannot undo.</summary>
    public static bool IsOutput(IMethodSymbol method, ITypeSymbol? receiver)
    {
        bool Starts(params string[] prefixes) => prefixes.Any(prefix => method.Name.StartsWith(prefix, StringComparison.Ordinal));

        return (receiver ?? method.ContainingType).SelfAndBases().Prepend(method.ContainingType).Select(type => type.FullName() switch
        {
            "System.IO.File" or "System.IO.Directory" or "System.IO.FileInfo" or "System.IO.DirectoryInfo" =>
                Starts("Append", "Write", "Create", "Delete", "Move", "Copy", "Replace", "OpenWrite"),
            "System.IO.Stream" or "System.IO.TextWriter" or "System.Console" => Starts("Write") && receiver?.Name is not ("MemoryStream" or "StringWriter"),
            "System.Net.Http.HttpClient" or "System.Net.Http.Json.HttpClientJsonExtensions" => Starts("Send", "Post", "Put", "Patch", "Delete", "Get"),
            "System.Net.Sockets.Socket" or "System.Net.Sockets.UdpClient" or "System.Net.Mail.SmtpClient" => Starts("Send"),
            "System.Diagnostics.Process" => Starts("Start", "Kill"),
            _ => false,
        }).Any(matches => matches);
    }

    /// <summary>Whether the method reads its argument's properties by reflection.</summary>
    public static bool Reflects(IMethodSymbol method) =>
        method.Name.StartsWith("Serialize", StringComparison.Ordinal) || method.ContainingNamespace.FullName() == "System.Reflection";

    public static bool IsLinq(IMethodSymbol method) => method.ContainingType.FullName() is "System.Linq.Enumerable" or "System.Linq.ImmutableArrayExtensions";

    /// <summary>Whether the type may produce its elements only as it is enumerated, and others the next time.</summary>
    public static bool IsLazySequence(ITypeSymbol? type) =>
        type is { TypeKind: TypeKind.Interface, Name: "IEnumerable" or "IOrderedEnumerable" or "IAsyncEnumerable" or "IQueryable" or "IEnumerator" };

    public static bool IsAsyncSequence(ITypeSymbol? type) => type?.Name is "IAsyncEnumerable" or "ConfiguredCancelableAsyncEnumerable";

    public static bool IsCollection(ITypeSymbol? type) =>
        type is IArrayTypeSymbol
        || IsSpan(type)
        || (type is { SpecialType: not SpecialType.System_String } && type.ContainingNamespace.FullName().StartsWith("System.Collections", StringComparison.Ordinal) && ElementType(type) is not null);

    public static bool IsSpan(ITypeSymbol? type) => type is { Name: "Span" or "ReadOnlySpan", IsRefLikeType: true };

    public static ITypeSymbol? ElementType(ITypeSymbol? type) => type switch
    {
        IArrayTypeSymbol array => array.ElementType,
        INamedTypeSymbol { TypeArguments: [var element] } when IsSpan(type) => element,
        INamedTypeSymbol named => named.AllInterfaces.Prepend(named)
            .FirstOrDefault(candidate => candidate.OriginalDefinition.SpecialType == SpecialType.System_Collections_Generic_IEnumerable_T)?.TypeArguments[0],
        _ => null,
    };

    /// <summary>What a library method does with the collection that is its receiver or first argument.</summary>
    public static CollectionUse UseOfCollection(IMethodSymbol method) => method.Name switch
    {
        "ToArray" or "ToList" or "ToImmutableArray" or "ToImmutableList" or "AsSpan" or "AsReadOnly"
            or "AsEnumerable" or "Cast" or "op_Implicit" or "Clone"
            when method.Parameters.Length <= (method.IsStatic ? 1 : 0) => CollectionUse.SameElements,
        "OrderBy" or "OrderByDescending" or "ThenBy" or "ThenByDescending" or "Order" or "OrderDescending" or "get_Values" =>
            CollectionUse.SortedElements,
        "Reverse" or "Sort" => method.ReturnsVoid ? CollectionUse.Reorders : CollectionUse.SortedElements,
        "Distinct" or "ToHashSet" => CollectionUse.DistinctElements,
        "Where" or "Skip" or "Take" or "SkipWhile" or "TakeWhile" or "SkipLast" or "TakeLast" or "OfType" or "Except" or "Intersect" or "DistinctBy" or "FindAll"
            or "GetRange" or "Slice" or "AsSpan" => CollectionUse.SomeElements,
        "First" or "FirstOrDefault" or "Last" or "LastOrDefault" or "Single" or "SingleOrDefault" or "ElementAt" or "MinBy" or "MaxBy" or "Find" or "Peek" => CollectionUse.Picks,
        "Pop" or "Dequeue" when method.ContainingType.Name is "Stack" or "Queue" => CollectionUse.Takes,
        "TryPop" or "TryDequeue" when method.ContainingType.Name is "Stack" or "Queue" => CollectionUse.TriesToTake,
        "Add" or "Push" or "Enqueue" when method.Parameters.Length == 1 && method.ContainingType.Name is "List" or "Stack" or "Queue" => CollectionUse.Appends,
        "ForEach" or "Sum" or "Average" or "Min" or "Max" or "Count" or "Aggregate" => CollectionUse.VisitsAll,
        "Contains" or "ContainsKey" or "ContainsValue" or "IndexOf" or "Exists" or "TrueForAll" or "FindIndex" or "TryGetValue" or "GetValueOrDefault" or "TryPeek" or "Join"
            or "get_Keys" or "get_IsEmpty" or "ThrowIfNull" or "GetEnumerator" or "ToString" => CollectionUse.Reads,
        _ => IsLinq(method) ? CollectionUse.Reads : CollectionUse.Changes,
    };
}

/// <summary>Summaries store these by number.</summary>
internal enum CollectionUse
{
    Reads,
    Changes,
    Reorders,
    Appends,
    SameElements,
    DistinctElements,
    SomeElements,

    /// <summary>Returns one element.</summary>
    Picks,

    /// <summary>Removes and returns one element.</summary>
    Takes,
    TriesToTake,

    /// <summary>Runs a delegate once for each element.</summary>
    VisitsAll,

    /// <summary>The same elements at other indexes.</summary>
    SortedElements,
}
