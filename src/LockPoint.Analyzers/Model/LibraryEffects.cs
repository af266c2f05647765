namespace LockPoint.Analyzers.Model;

/// <summary>Where the result of a library call comes from.</summary>
internal enum Provenance
{
    Unknown,

    /// <summary>It stands for the subject, as a task does for its result.</summary>
    Same,

    /// <summary>It is an element or a part of the subject.</summary>
    Inside,

    /// <summary>It is new, and so is all that it refers to.</summary>
    New,

    /// <summary>The subject keeps it, and may have just built it.</summary>
    Kept,

    /// <summary>It is a new collection, and the subject stands for its elements.</summary>
    Holds,

    /// <summary>The subject, a selector, returns it for the second operand.</summary>
    Selected,

    /// <summary>It is the subject, which an iterator yields.</summary>
    Yielded,
}

/// <summary>What library methods change, keep, send and serialize. Types are named without their type arguments.</summary>
internal static class LibraryEffects
{
    private static readonly HashSet<string> PlainCollections =
        ["System.Collections", "System.Collections.Generic", "System.Collections.ObjectModel", "System.Collections.Specialized"];

    private static readonly HashSet<string> CollectionChanges =
    [
        "Add", "AddAfter", "AddBefore", "AddFirst", "AddLast", "AddRange", "And", "Clear", "Dequeue", "DequeueEnqueue", "Enqueue",
        "EnqueueDequeue", "EnqueueRange", "ExceptWith", "Insert", "InsertRange", "IntersectWith", "Move", "Not", "Or", "Pop", "Push",
        "Remove", "RemoveAll", "RemoveAt", "RemoveFirst", "RemoveLast", "RemoveRange", "RemoveWhere", "Reverse", "Set", "SetAll", "SetAt",
        "SetValueAtIndex", "Sort", "SymmetricExceptWith", "TryAdd", "TryDequeue", "TryPop", "UnionWith", "Xor", "set_Item", "set_Value",
    ];

    private static readonly Table Changers = new()
    {
        { "System.Text.StringBuilder", "Append AppendFormat AppendJoin AppendLine Clear Insert Remove Replace set_Chars set_Length" },
        { "System.Array", "Clear Fill Reverse SetValue Sort" },
        { "System.MemoryExtensions", "Replace Reverse Sort" },
        { "System.Span", "Clear Fill" },
        { "System.Runtime.InteropServices.CollectionsMarshal", "GetValueRefOrAddDefault SetCount" },
        { "System.Text.Json.Nodes.JsonNode", "ReplaceWith set_Item" },
        { "System.Text.Json.Nodes.JsonObject", "Add Clear Insert Remove RemoveAt SetAt TryAdd" },
        { "System.Text.Json.Nodes.JsonArray", "Add Clear Insert Remove RemoveAll RemoveAt RemoveRange" },
        { "System.Xml.Linq.XContainer", "Add AddFirst RemoveNodes ReplaceNodes" },
        { "System.Xml.Linq.XElement", "RemoveAll RemoveAttributes SetAttributeValue SetElementValue SetValue set_Value" },
        { "System.Data.DataRow", "Delete set_Item" },
        { "System.Data.DataRowCollection", "Add Clear InsertAt Remove RemoveAt" },
    };

    private static readonly Table Keepers = new()
    {
        { "System.Lazy", "get_Value" },
        { "System.Threading.ThreadLocal", "get_Value" },
        { "System.Threading.LazyInitializer", "EnsureInitialized" },
        { "System.Collections.Concurrent.ConcurrentDictionary", "GetOrAdd AddOrUpdate" },
        { "System.Collections.Immutable.ImmutableInterlocked", "GetOrAdd AddOrUpdate" },
        { "System.Runtime.CompilerServices.ConditionalWeakTable", "GetValue GetOrAdd GetOrCreateValue" },
        { "System.IServiceProvider", "GetService" },
        { "Microsoft.Extensions.Caching.Memory.CacheExtensions", "GetOrCreate GetOrCreateAsync" },
        { "Microsoft.Extensions.DependencyInjection.ServiceProviderServiceExtensions", "GetService GetRequiredService" },
        { "Microsoft.Extensions.DependencyInjection.ServiceProviderKeyedServiceExtensions", "GetKeyedService GetRequiredKeyedService" },
    };

    private static readonly Table Makers = new()
    {
        { "System.Activator", "CreateInstance" },
        { "System.Net.Http.Json.HttpClientJsonExtensions", "GetFromJsonAsync" },
        { "System.Net.Http.Json.HttpContentJsonExtensions", "ReadFromJsonAsync" },
        { "System.Runtime.Serialization.XmlObjectSerializer", "ReadObject" },
        { "System.Runtime.Serialization.DataContractSerializer", "ReadObject" },
        { "Microsoft.AspNetCore.Http.HttpRequestJsonExtensions", "ReadFromJsonAsync" },
        { "Newtonsoft.Json.Linq.JToken", "ToObject" },
    };

    private static readonly Table Senders = new()
    {
        { "System.Threading.Channels.ChannelWriter", "Complete TryComplete TryWrite WriteAsync" },
        { "System.Threading.Channels.ChannelReader", "ReadAllAsync ReadAsync TryRead" },
        { "System.Collections.Concurrent.BlockingCollection", "Add CompleteAdding Take TryAdd TryTake" },
        { "System.Threading.Tasks.Dataflow.DataflowBlock", "Post SendAsync" },
        { "System.IObserver", "OnCompleted OnError OnNext" },
        { "System.IProgress", "Report" },
        { "Microsoft.AspNetCore.SignalR.ClientProxyExtensions", "SendAsync" },
    };

    private static readonly Table Commands = new()
    {
        { "System.Data.IDbCommand", "ExecuteNonQuery" },
        { "System.Data.Common.DbCommand", "ExecuteNonQuery ExecuteNonQueryAsync" },
        { "System.Data.Common.DbBatch", "ExecuteNonQuery ExecuteNonQueryAsync" },
        { "Microsoft.EntityFrameworkCore.DbContext", "SaveChanges SaveChangesAsync" },
    };

    private static readonly Table Serializers = new()
    {
        { "System.Net.Http.Json.HttpClientJsonExtensions", "PatchAsJsonAsync PostAsJsonAsync PutAsJsonAsync" },
        { "System.Runtime.Serialization.XmlObjectSerializer", "WriteObject" },
        { "System.Runtime.Serialization.DataContractSerializer", "WriteObject" },
        { "Microsoft.AspNetCore.Http.HttpResponseJsonExtensions", "WriteAsJsonAsync" },
        { "Microsoft.AspNetCore.SignalR.ClientProxyExtensions", "SendAsync" },
    };

    /// <summary>Each of their methods makes something that is serialized after the caller has returned.</summary>
    private static readonly HashSet<string> Responders =
    [
        "Microsoft.AspNetCore.Http.Results", "Microsoft.AspNetCore.Http.TypedResults", "Microsoft.AspNetCore.Mvc.ControllerBase",
        "Microsoft.AspNetCore.Mvc.Controller", "Microsoft.AspNetCore.Mvc.JsonResult", "Microsoft.AspNetCore.Mvc.ObjectResult",
        "Microsoft.AspNetCore.Mvc.OkObjectResult", "System.Net.Http.Json.JsonContent",
    ];

    private static readonly HashSet<string> Questions = new(StringComparer.OrdinalIgnoreCase)
    {
        "Calculate", "Can", "Compute", "Contains", "Count", "Exists", "Fetch", "Find", "Get", "Has", "Is", "List", "Load", "Lookup",
        "Query", "Resolve", "Search", "Validate",
    };

    private static readonly string[] Checks = ["Assert", "Check", "Deconstruct", "Demand", "Ensure", "Require", "Throw", "Validate", "Verify"];

    private static readonly string[] Telemetry = ["Microsoft.Extensions.Logging", "Serilog", "NLog", "log4net", "OpenTelemetry"];

    public static bool IsPlainCollection(ITypeSymbol? type) =>
        type is IArrayTypeSymbol || LibraryMethods.IsSpan(type) || PlainCollections.Contains(type?.ContainingNamespace.FullName() ?? "");

    /// <summary>Whether the method changes its receiver or, if it is static, its first argument, with no lock of its own.</summary>
    public static bool Changes(IMethodSymbol method) =>
        IsPlainCollection(method.ContainingType) ? CollectionChanges.Contains(method.Name)
        : method is { MethodKind: MethodKind.PropertySet, AssociatedSymbol: IPropertySymbol { IsStatic: false } property }
            && !IsOfThePlatform(method) ? property.IsAutoProperty()
        : Changers.Has(method);

    /// <summary>Whether the method writes into the array or the span that it gets for this parameter.</summary>
    public static bool Fills(IMethodSymbol method, IParameterSymbol parameter) => IsOfThePlatform(method) && method.Name switch
    {
        "CopyTo" or "TryCopyTo" => parameter.Name is "array" or "destination",
        "Copy" or "ConstrainedCopy" or "BlockCopy" => parameter.Name is "destinationArray" or "dst",
        "Shuffle" => method.ReturnsVoid,
        _ => false,
    };

    /// <summary>Whether the method changes a database, which a rollback undoes only if the database is enlisted.</summary>
    public static bool IsCommand(IMethodSymbol? method) => method is not null && (Commands.Has(method) || IsCommand(method.OverriddenMethod));

    public static Provenance ProvenanceOf(IMethodSymbol method) =>
        Keepers.Has(method) ? Provenance.Kept
        : Makers.Has(method) || method.Name.StartsWith("Deserialize", StringComparison.Ordinal) ? Provenance.New
        : method.ContainingType.IsTask() || method.Name is "GetResult" ? Provenance.Same
        : IsOfACollection(method) || (method.MethodKind == MethodKind.PropertyGet && !IsOfThePlatform(method)) ? Provenance.Inside
        : Provenance.Unknown;

    /// <summary>Whether the method runs the delegates that it is given before it returns, and keeps none.</summary>
    public static bool IsOfACollection(IMethodSymbol method) =>
        LibraryMethods.IsLinq(method) || method.ContainingType.SpecialType == SpecialType.System_Array
        || method.ContainingNamespace.FullName().StartsWith("System.Collections", StringComparison.Ordinal);

    /// <summary>
    /// Whether a library method tells someone something: through a channel, or through a third party's client. One that takes a
    /// delegate is only a wrapper.
    /// </summary>
    public static bool Sends(IMethodSymbol method) => Senders.Has(method)
        || ((method.ReturnType.IsTask() || method.ContainingType.TypeKind == TypeKind.Interface) && !IsOfThePlatform(method)
            && MayAct(method) && !method.Parameters.Any(parameter => parameter.Type.TypeKind == TypeKind.Delegate));

    /// <summary>Whether a method that cannot be seen may be there for its effect: it is no getter, no lookup and no logger.</summary>
    /// <param name="method">The method.</param>
    /// <param name="name">What the caller calls it, if it is a delegate.</param>
    public static bool MayAct(IMethodSymbol method, string? name = null) =>
        method.MethodKind is MethodKind.Ordinary or MethodKind.DelegateInvoke && !method.TakesTransaction()
        && !Mentions(method.ReturnType, Resources.IsResource) && !IsLogger(method.ContainingType) && !IsQuestion(method, name ?? method.Name);

    /// <summary>Whether a plain object's method, which cannot be seen, has no result and is no check, and so must change something.</summary>
    public static bool IsOnlyForItsEffect(IMethodSymbol method) =>
        method is { ReturnsVoid: true, IsStatic: false, ContainingType.IsReferenceType: true } && !method.ContainingType.IsResource() && MayAct(method)
        && !Array.Exists(Checks, verb => method.Name.StartsWith(verb, StringComparison.Ordinal));

    /// <summary>A line too many in a log does no harm.</summary>
    public static bool IsLogger(ITypeSymbol type) =>
        type.Name.EndsWith("Logger", StringComparison.Ordinal) || type.Name is "ILog" or "Log"
        || Array.Exists(Telemetry, space => type.FullName().StartsWith(space + ".", StringComparison.Ordinal));

    public static bool Serializes(IMethodSymbol method) =>
        method.Name.StartsWith("Serialize", StringComparison.Ordinal) || Serializers.Has(method);

    public static bool SerializesLater(IMethodSymbol method) =>
        method.ContainingAssembly?.Name is { } assembly
            && (assembly.StartsWith("Microsoft.AspNetCore", StringComparison.Ordinal) || assembly == "System.Net.Http.Json")
        && Responders.Contains(method.ContainingType.FullName()) && !method.Name.StartsWith("Try", StringComparison.Ordinal);

    /// <summary>
    /// Whether public properties lead from the type to a guarded one, within some levels. A guarded dictionary alone is read in one
    /// operation, so only its values count.
    /// </summary>
    public static bool Exposes(ITypeSymbol? type, int depth = 4)
    {
        if (type is IArrayTypeSymbol array)
        {
            return Exposes(array.ElementType, depth);
        }

        if (depth == 0 || type is not INamedTypeSymbol { SpecialType: SpecialType.None, TypeKind: not (TypeKind.Delegate or TypeKind.Enum) } named)
        {
            return false;
        }

        var space = named.ContainingNamespace.FullName().Split('.')[0];
        if (space is "System" or "Microsoft" || named.IsGuardedDictionary())
        {
            var holdsThem = LibraryMethods.IsCollection(named) || named.IsGuardedDictionary() || named.IsTask()
                || named.Name is "KeyValuePair" or "Tuple" or "Nullable";
            return holdsThem && named.TypeArguments.Any(argument => Exposes(argument, depth - 1));
        }

        return named.SelfAndBases().SelectMany(level => level.GetMembers()).OfType<IPropertySymbol>()
            .Where(property => property is { IsStatic: false, IsIndexer: false, GetMethod.DeclaredAccessibility: Accessibility.Public })
            .Where(property => !property.HasAttributeNamed("JsonIgnoreAttribute"))
            .Any(property => property.IsGuarded() || Exposes(property.Type, depth - 1));
    }

    /// <summary>By .NET's naming conventions, a method that starts with such a verb and has a result only asks.</summary>
    private static bool IsQuestion(IMethodSymbol method, string name)
    {
        var hasResult = !method.ReturnsVoid && !(method.ReturnType.IsTask() && method.ReturnType is INamedTypeSymbol { Arity: 0 });
        name = name.Substring(name.LastIndexOf('.') + 1).TrimStart('_');
        name = name.StartsWith("Try", StringComparison.Ordinal) ? name.Substring("Try".Length) : name;
        var verb = new string([.. name.TakeWhile((letter, i) => i == 0 || char.IsLower(letter))]);

        // GetOrCreate and FindAndModify have a second verb.
        return hasResult && Questions.Contains(verb)
            && !System.Text.RegularExpressions.Regex.IsMatch(name.Substring(verb.Length), "^(Or|And)(?!Default|Null|Throw)[A-Z]");
    }

    private static bool Mentions(ITypeSymbol type, Func<ITypeSymbol?, bool> isWanted) => isWanted(type)
        || (type is IArrayTypeSymbol array && Mentions(array.ElementType, isWanted))
        || (type is INamedTypeSymbol named && named.TypeArguments.Any(argument => Mentions(argument, isWanted)));

    private static bool IsOfThePlatform(ISymbol member) =>
        member.ContainingNamespace.FullName().Split('.')[0] is "System" or "Microsoft" or "LockPoint";

    /// <summary>Methods by name. Most calls are told apart by that alone, with no type's name spelled out.</summary>
    private sealed class Table : System.Collections.IEnumerable
    {
        private readonly Dictionary<string, HashSet<string>> typesByMethod = [];

        public void Add(string type, string methods)
        {
            foreach (var method in methods.Split(' '))
            {
                (typesByMethod.TryGetValue(method, out var types) ? types : typesByMethod[method] = []).Add(type);
            }
        }

        public bool Has(IMethodSymbol method) =>
            typesByMethod.TryGetValue(method.Name, out var types) && types.Contains(method.ContainingType.FullName());

        public System.Collections.IEnumerator GetEnumerator() => typesByMethod.GetEnumerator();
    }
}
