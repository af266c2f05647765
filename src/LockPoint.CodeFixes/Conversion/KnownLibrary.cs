namespace LockPoint.CodeFixes.Conversion;

/// <summary>The parts of .NET that a section may use and still be run twice, or in two threads at once.</summary>
internal static class KnownLibrary
{
    private static readonly HashSet<string> PureTypes =
    [
        .. Names("System",
            "Math MathF Convert BitConverter DateTimeOffset DateOnly TimeOnly TimeSpan TimeProvider Guid Uri Version"),
        .. Names("System", "Nullable Tuple ValueTuple Index Range HashCode StringComparer Int128 UInt128 Half Type"),
        .. Names("System.Collections.Generic", "KeyValuePair Comparer EqualityComparer IComparer IEqualityComparer"),
        "System.IComparable", "System.IEquatable", "System.Linq.Enumerable", "System.Numerics.BigInteger",
        "System.Diagnostics.Debug",
    ];

    private static readonly HashSet<string> PureMethods =
    [
        .. Names("System.Array", "Empty IndexOf Find FindIndex FindAll Exists TrueForAll BinarySearch Clone"),
        .. Names("System.Diagnostics.Stopwatch", "GetTimestamp GetElapsedTime"),
        .. Names("System.Threading.Tasks.Task", "FromResult FromException FromCanceled"),
        .. Names("System.Threading.Tasks.ValueTask", ".ctor FromResult"),
        "System.Threading.Tasks.TaskCompletionSource..ctor",
    ];

    private static readonly string[] ReaderPrefixes =
        ["Contains", "Get", "TryGet", "Peek", "TryPeek", "To", "IndexOf", "LastIndexOf", "Find", "Is", "AsReadOnly",
            "ConvertAll", "CopyTo"];

    private static readonly HashSet<string> Readers =
        ["Exists", "TrueForAll", "Slice", "BinarySearch", "ForEach", "Overlaps", "SetEquals"];

    public static bool IsPure(INamedTypeSymbol type) =>
        type.SpecialType is >= SpecialType.System_Object and <= SpecialType.System_String
            and not (SpecialType.System_Delegate or SpecialType.System_MulticastDelegate)
            or SpecialType.System_DateTime
        || PureTypes.Contains(type.FullName()) || type.IsException()
        || type.ContainingNamespace.Name is "Immutable" or "Frozen";

    public static bool IsPure(IMethodSymbol method) => IsPure(method.ContainingType) || PureMethods.Contains(method.FullName());

    /// <summary>Whether its methods change their own object at most.</summary>
    public static bool IsContainer(INamedTypeSymbol type) =>
        type.ContainingNamespace.FullName() is "System.Collections.Generic" or "System.Collections.ObjectModel"
        || type.FullName() == "System.Text.StringBuilder";

    public static bool OnlyReads(IMethodSymbol method) =>
        Readers.Contains(method.Name) || ReaderPrefixes.Any(prefix => method.Name.StartsWith(prefix, StringComparison.Ordinal));

    public static bool IsLogging(IMethodSymbol method) =>
        method.ContainingType.Name is "ILogger" or "ILog" or "LoggerExtensions" or "Logger" or "Trace";

    private static IEnumerable<string> Names(string container, string names) =>
        names.Split(' ').Select(name => $"{container}.{name}");
}
