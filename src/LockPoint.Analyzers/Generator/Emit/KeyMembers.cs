using LockPoint.Analyzers.Model;
using LockPoint.Analyzers.Planning;

namespace LockPoint.Analyzers.Generator.Emit;

/// <summary>Writes what makes a resource with <c>[LockKey]</c> members a name: the hash, the equality and the values of its keys.</summary>
internal static class KeyMembers
{
    public const string Interface = $"{Spell.Services}.IKeyedResource";
    private const int DeepestKey = 4;

    public static void Write(SourceWriter writer, INamedTypeSymbol type)
    {
        var keys = type.KeyMembers()
            .Where(key => ResourceShape.ProblemWithKey(key) is null)
            .Select(key => (Name: Namer.Escape(key.Name), Type: key.ValueType()!))
            .ToList();
        var stated = type.ResourceAttribute()!.NamedArguments.FirstOrDefault(argument => argument.Key == "Name");
        var kind = stated.Value.Value as string ?? type.FullName();
        var required = keys.Where(key => key.Type is { IsValueType: false, NullableAnnotation: not NullableAnnotation.Annotated })
            .Select(key => $"this.{key.Name} is null ? {Spell.Literal(key.Name.TrimStart('@'))} : ").ToList();
        var hashes = keys.Select(key => $"{Spell.Comparer(key.Type)}.GetHashCode(this.{key.Name})");
        var comparisons = keys.Select(key => $" && {Spell.Comparer(key.Type)}.Equals(this.{key.Name}, same.{key.Name})");
        var values = keys.SelectMany(key => Parts($"this.{key.Name}", key.Type, DeepestKey));

        writer.Line().Line($"string {Interface}.KeyKind => {Spell.Literal(kind)};")
            .Lines(required.Count == 0 ? [] : ["", $"string? {Interface}.MissingKey => {string.Concat(required)}null;"])
            .Line().Open($"int {Interface}.HashKeys()")
            .Line($"var hash = {(int)StableHash.Of(kind) & int.MaxValue};")
            .Lines(hashes.Select(hash => $"hash = unchecked((hash * -1521134295) + {hash});"))
            .Line("return hash;").Close()
            .Line().Line($"bool {Interface}.HasKeysOf({Interface} other) =>")
            .Line($"    other is {Spell.Type(type)} same{string.Concat(comparisons)};")
            .Line().Line($"object?[] {Interface}.KeyValues() => new object?[] {{ {string.Join(", ", values)} }};");
    }

    /// <summary>A tuple, or a record whose equality the compiler makes from its positional members alone, is its parts.</summary>
    private static IEnumerable<string> Parts(string value, ITypeSymbol type, int depth)
    {
        var isNullable = type.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T;
        var inner = isNullable ? ((INamedTypeSymbol)type).TypeArguments[0] : type;
        var parts = depth == 0 ? []
            : inner is INamedTypeSymbol { IsTupleType: true } tuple
                ? [.. tuple.TupleElements.Select((element, i) => ($"Item{i + 1}", element.Type))]
            : Positional(inner);
        var lifts = isNullable || !type.IsValueType;
        return parts.Count == 0 ? [value] : parts.SelectMany(part => part.Type is ITypeParameterSymbol && (lifts || value.Contains("?."))
            ? [$"({value}) switch {{ {{ }} whole => (object?)whole.{Namer.Escape(part.Name)}, _ => null }}"]
            : Parts($"{value}{(lifts ? "?." : ".")}{Namer.Escape(part.Name)}", part.Type, depth - 1));
    }

    private static List<(string Name, ITypeSymbol Type)> Positional(ITypeSymbol type)
    {
        var members = type.GetMembers();
        var methods = members.OfType<IMethodSymbol>();
        bool IsPublic(IParameterSymbol part) =>
            members.Any(member => member.Name == part.Name && member.DeclaredAccessibility == Accessibility.Public);

        return methods.Where(method => method.Name == "Equals").ToList() is [_, ..] equals
            && equals.TrueForAll(Symbols.IsMadeByTheCompiler)
            && methods.FirstOrDefault(method => method.Name == "Deconstruct" && method.IsMadeByTheCompiler()) is { } positions
            && positions.Parameters.All(IsPublic)
            ? [.. positions.Parameters.Select(part => (part.Name, part.Type))]
            : [];
    }
}
