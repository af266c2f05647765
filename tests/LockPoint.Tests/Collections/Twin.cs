using System.Collections;
using System.Reflection;

namespace LockPoint.Tests;

/// <summary>One of .NET's collections and its guarded twin. Reflection finds the operations, so that none is forgotten.</summary>
internal sealed class Twin
{
    public static readonly string[] Kinds = ["List", "HashSet", "Queue", "Stack", "PriorityQueue", "LinkedList"];

    /// <summary>Serialization, span lookups, and what has no transactional meaning.</summary>
    private static readonly string[] LeftOut =
        ["GetObjectData", "OnDeserialization", "GetAlternateLookup", "TryGetAlternateLookup", "HashSet.get_Capacity", "HashSet.TrimExcess"];

    private static readonly string[] NotCompared =
        ["EnsureCapacity", "get_Capacity", "set_Capacity", "TrimExcess", "get_Comparer"];

    private readonly Type plain;
    private readonly Type guarded;
    private readonly List<(MethodInfo Plain, MethodInfo? Guarded)> members;
    private readonly List<(MethodInfo Plain, MethodInfo? Guarded)> operations;

    public Twin(string kind)
    {
        Type[] arguments = kind == "PriorityQueue" ? [typeof(int), typeof(int)] : [typeof(int)];
        var name = $"{kind}`{arguments.Length}";
        plain = Type.GetType($"System.Collections.Generic.{name}, System.Collections", throwOnError: true)!.MakeGenericType(arguments);
        guarded = typeof(Transaction).Assembly.GetType($"LockPoint.Guarded{name}")!.MakeGenericType(arguments);
        members =
        [
            .. plain.GetMethods(BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly)
                .Where(method => !LeftOut.Contains(method.Name) && !LeftOut.Contains($"{kind}.{method.Name}"))
                .Select(Closed)
                .OrderBy(method => method.ToString(), StringComparer.Ordinal)
                .Select(method => (method, guarded.GetMethods().Select(Closed).FirstOrDefault(own => Signature(own) == Signature(method)))),
        ];
        operations = members.FindAll(member => !NotCompared.Contains(member.Plain.Name));

        // Without these, the removals would keep the collection empty.
        var adders = operations.FindAll(member => member.Plain.Name is "Add" or "Enqueue" or "Push" or "AddLast");
        operations.AddRange(Enumerable.Range(0, operations.Count).Select(i => adders[i % adders.Count]));
    }

    public IEnumerable<string> Missing => members.Where(member => member.Guarded is null).Select(member => Signature(member.Plain));

    public object NewPlain() => Activator.CreateInstance(plain)!;

    public object NewGuarded(IResource? parent)
    {
        var constructor = guarded.GetConstructors().Single(found => found.GetParameters() is [{ Name: "parent" }, ..]);
        return constructor.Invoke([parent, .. new object?[constructor.GetParameters().Length - 1]]);
    }

    /// <summary>The elements in their order.</summary>
    public static string Contents(object collection) =>
        Show(collection.GetType().GetProperty("UnorderedItems")?.GetValue(collection) ?? collection, sorts: false);

    /// <summary>The same, but for a set, which promises no order.</summary>
    public static string Comparable(object collection) => collection is ISet<int> ? Show(collection, sorts: true) : Contents(collection);

    /// <summary>Runs the operation that the seed picks, and tells all that came of it.</summary>
    public string Apply(object collection, int seed)
    {
        var dice = new Random(seed);
        var operation = operations[dice.Next(operations.Count)];
        var method = collection.GetType() == plain ? operation.Plain : operation.Guarded!;
        var arguments = method.GetParameters().Select(parameter => Argument(parameter.ParameterType, collection, dice)).ToArray();
        var isSet = collection is ISet<int>;
        try
        {
            var result = method.Invoke(collection, BindingFlags.DoNotWrapExceptions, null, arguments, null);
            var outputs = arguments.Where((argument, i) => method.GetParameters()[i].IsOut || (argument is int[] && !isSet));
            return $"{method.Name}: {Show(result, isSet)}; {Show(outputs, sorts: false)}";
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            return $"{Signature(method)}: {error.GetType().Name}";
        }
    }

    private static MethodInfo Closed(MethodInfo method) =>
        method is { IsGenericMethodDefinition: true, Name: "ConvertAll" } ? method.MakeGenericMethod(typeof(int)) : method;

    private static string Signature(MethodInfo method) =>
        $"{method.Name}({string.Join(", ", method.GetParameters().Select(parameter => parameter.ParameterType.Name.Replace("Guarded", "")))})";

    private static object? Argument(Type type, object collection, Random dice)
    {
        var number = dice.Next(-1, 9);
        object[] candidates =
        [
            number,
            (Predicate<int>)(item => item == number),
            (Comparison<int>)((a, b) => b - a),
            (Converter<int, int>)(item => item + number),
            (Action<int>)(_ => { }),
            Comparer<int>.Default,
            EqualityComparer<int>.Default,
            Enumerable.Range(0, dice.Next(5)).Select(_ => dice.Next(9)).ToList(),
            Enumerable.Range(0, dice.Next(5)).Select(_ => (dice.Next(9), dice.Next(9))).ToList(),
            new int[dice.Next(20)],
        ];
        var isNull = dice.Next(30) == 0 && !type.IsValueType;
        return type.IsByRef || isNull ? null
            : type.Name.Contains("Node") ? Node(type, collection, number)
            : candidates.First(type.IsInstanceOfType);
    }

    /// <summary>The node at the place, or a new one if there is none.</summary>
    private static object Node(Type type, object list, int place)
    {
        var node = place < 0 ? null : list.GetType().GetProperty("First")!.GetValue(list);
        for (var i = 0; i < place && node is not null; i++)
        {
            node = type.GetProperty("Next")!.GetValue(node);
        }

        return node ?? Activator.CreateInstance(type, place)!;
    }

    private static string Show(object? value, bool sorts) => value switch
    {
        IEnumerable or IEnumerator when Drain((value as IEnumerable)?.GetEnumerator() ?? (IEnumerator)value) is var all =>
            $"[{string.Join(" ", sorts ? all.Order(StringComparer.Ordinal) : all)}]",
        LinkedListNode<int> node => $"{node.Previous?.Value}<{node.Value}>{node.Next?.Value}",
        GuardedLinkedListNode<int> node => $"{node.Previous?.Value}<{node.Value}>{node.Next?.Value}",
        _ => $"{value}",
    };

    private static IEnumerable<string> Drain(IEnumerator each)
    {
        while (each.MoveNext())
        {
            yield return Show(each.Current, sorts: false);
        }
    }
}
