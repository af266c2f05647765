using System.Text.RegularExpressions;

namespace LockPoint.Analyzers.Model;

/// <summary>
/// What .NET's naming conventions suggest of a method that is in no table and cannot be seen. Only the warnings about
/// effects go by these. The proof never does.
/// </summary>
internal static class Conventions
{
    private static readonly HashSet<string> Questions = new(StringComparer.OrdinalIgnoreCase)
    {
        "Calculate", "Can", "Compute", "Contains", "Count", "Exists", "Fetch", "Find", "Get", "Has", "Is", "List", "Load",
        "Lookup", "Query", "Resolve", "Search", "Validate",
    };

    private static readonly string[] Checks =
        ["Assert", "Check", "Deconstruct", "Demand", "Ensure", "Require", "Throw", "Validate", "Verify"];

    private static readonly string[] Telemetry = ["Microsoft.Extensions.Logging", "Serilog", "NLog", "log4net", "OpenTelemetry"];

    /// <summary>
    /// Whether the method tells someone something, through a third party's client. One that takes a delegate is a
    /// wrapper.
    /// </summary>
    public static bool Sends(IMethodSymbol method) =>
        (method.ReturnType.IsTask() || method.ContainingType.TypeKind == TypeKind.Interface) && !method.IsOfThePlatform()
        && MayAct(method) && !method.Parameters.Any(parameter => parameter.Type.TypeKind == TypeKind.Delegate);

    /// <summary>Whether the method may be there for its effect: it is no getter, no lookup and no logger.</summary>
    /// <param name="method">The method.</param>
    /// <param name="name">What the caller calls it, if it is a delegate.</param>
    public static bool MayAct(IMethodSymbol method, string? name = null) =>
        method.MethodKind is MethodKind.Ordinary or MethodKind.DelegateInvoke && !method.TakesTransaction()
        && !LibraryTypes.Mentions(method.ReturnType, Resources.IsResource)
        && !IsLogger(method.ContainingType) && !IsQuestion(method, name ?? method.Name);

    /// <summary>Whether a plain object's method has no result and is no check, and so must change something.</summary>
    public static bool IsOnlyForItsEffect(IMethodSymbol method) =>
        method is { ReturnsVoid: true, IsStatic: false, ContainingType.IsReferenceType: true }
        && !method.ContainingType.IsResource() && MayAct(method)
        && !Array.Exists(Checks, verb => method.Name.StartsWith(verb, StringComparison.Ordinal));

    /// <summary>Whether it is an ADO.NET provider's, or Entity Framework's.</summary>
    public static bool IsOfDatabase(IMethodSymbol method) => method.ContainingType.SelfAndBases().Select(type => type.FullName())
        .Any(name => name.StartsWith("System.Data.Common.", StringComparison.Ordinal)
            || name.StartsWith("Microsoft.EntityFrameworkCore.", StringComparison.Ordinal));

    /// <summary>A line too many in a log does no harm.</summary>
    public static bool IsLogger(ITypeSymbol type) =>
        type.Name.EndsWith("Logger", StringComparison.Ordinal) || type.Name is "ILog" or "Log"
        || Array.Exists(Telemetry, space => type.FullName().StartsWith(space + ".", StringComparison.Ordinal));

    public static bool Serializes(IMethodSymbol method) => method.Name.StartsWith("Serialize", StringComparison.Ordinal);

    public static bool Deserializes(IMethodSymbol method) => method.Name.StartsWith("Deserialize", StringComparison.Ordinal);

    /// <summary>A method that starts with such a verb and has a result only asks.</summary>
    private static bool IsQuestion(IMethodSymbol method, string name)
    {
        var hasResult = !method.ReturnsVoid && !(method.ReturnType.IsTask() && method.ReturnType is INamedTypeSymbol { Arity: 0 });
        name = name.Substring(name.LastIndexOf('.') + 1).TrimStart('_');
        name = name.StartsWith("Try", StringComparison.Ordinal) ? name.Substring("Try".Length) : name;
        var verb = new string([.. name.TakeWhile((letter, i) => i == 0 || char.IsLower(letter))]);

        // GetOrCreate and FindAndModify have a second verb.
        return hasResult && Questions.Contains(verb)
            && !Regex.IsMatch(name.Substring(verb.Length), "^(Or|And)(?!Default|Null|Throw)[A-Z]");
    }
}
