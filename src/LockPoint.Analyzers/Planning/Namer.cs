using System.Globalization;
using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Spells a path as an expression that compiles at a given place in a method, runs no user code and cannot throw.
/// </summary>
/// <param name="analysis">The analysis.</param>
/// <param name="method">The method.</param>
/// <param name="body">Its body.</param>
/// <param name="isOptional">
/// Whether accessors may block for what the plan does not take, so that a name may come to nothing.
/// </param>
internal sealed class Namer(Analysis analysis, IMethodSymbol method, SyntaxNode body, bool isOptional)
{
    public const string Element = "item";
    private const string Lookup = "global::LockPoint.CompilerServices.Lookup";

    private readonly SemanticModel model = analysis.Code.ModelOf(body.SyntaxTree);
    private readonly UserCode userCode = new(analysis, method);
    private readonly LocalScope scope = new(analysis.Code.ModelOf(body.SyntaxTree), body);

    /// <summary>What the name that is being spelled would run.</summary>
    private string? runsAhead;

    public static string Escape(string name) =>
        SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None && name is not "await" ? name : "@" + name;

    /// <summary>Null if the path cannot be spelled there. With no gap, the place is the method's entry.</summary>
    public ResourceName? Name(AccessPath path, Gap? gap)
    {
        runsAhead = null;
        var name = Compose(path, gap);
        return name is null || runsAhead is null ? name : isOptional ? null : name with { RunsAhead = runsAhead };
    }

    public string? TextOf(AccessPath path, Gap? gap) => Spell(path, gap)?.Text;

    private ResourceName? Compose(AccessPath path, Gap? gap)
    {
        var plural = path.Parts.OfType<AccessPath.Each>().ToList();
        var spelled = plural.Count > 1 ? null : Spell(path, gap);
        var key = path as AccessPath.Key;
        var resource = key is null && spelled is { IsLifted: false } && PairValueType(spelled.Type) is { } value
            ? new Spelling($"{spelled.Text}.Value", $"{spelled.Display}.Value", value)
            : spelled;
        if (resource is null || (key is null && !resource.Type.IsResource()))
        {
            return null;
        }

        var isWide = key is null ? resource.Type.MayLockByKey() : key.Last is not null;
        var name = new ResourceName(resource.Text, resource.Display) { IsWide = isWide };
        if (key is not null)
        {
            var dictionary = Spell(key.Dictionary, gap)!;
            var last = key.Last is null ? null : As(resource.Type, key.Last, gap, path);
            var keys = last is null ? resource.Display : $"{resource.Display}..{last.Display}";
            name = name with { Dictionary = dictionary.Text, LastKey = last?.Text, Display = $"{dictionary.Display}[{keys}]" };
        }

        if (plural is not [var each])
        {
            return name;
        }

        var items = ItemsOf(each, path, gap)!;
        return key is not null && LibraryTypes.IsSpan(items.Type) ? null : name with
        {
            Expression = items.Text,
            Selector = resource.Text,
            IsSpan = LibraryTypes.IsSpan(items.Type),
            MayBeLazy = items.Type is not IArrayTypeSymbol && !LibraryTypes.IsSpan(items.Type) && !IsCounted(items.Type),
        };
    }

    private static ITypeSymbol? PairValueType(ITypeSymbol type) =>
        type is INamedTypeSymbol { Name: "KeyValuePair", TypeArguments: [_, var value] } ? value : null;

    private static bool IsCounted(ITypeSymbol type) => type.AllInterfaces.Append(type)
        .Any(candidate => candidate is INamedTypeSymbol { Name: "IReadOnlyCollection" or "ICollection", Arity: 1 });

    private static INamedTypeSymbol? Interface(ITypeSymbol type, string name) => type.AllInterfaces.Append(type)
        .OfType<INamedTypeSymbol>()
        .FirstOrDefault(candidate => candidate.Name == name && candidate.IsGenericType);

    private static bool IsLibraryCollection(Spelling items) =>
        LibraryTypes.IsCollection(items.Type) && !(items.Type.IsValueType && items.IsLifted);

    private Spelling? Spell(AccessPath path, Gap? gap, AccessPath? whole = null) => path switch
    {
        AccessPath.Root root => Variable(root.Variable, gap),
        AccessPath.Literal { Text: var text } => new Spelling(text, text, model.Compilation.GetSpecialType(LiteralType(text))),
        AccessPath.Field { Owner: null, Member.Symbol: { IsStatic: true } field } => Static(field, gap),
        AccessPath.Field { Owner: { } owner } field when Spell(owner, gap, whole ?? path) is { } inner =>
            Member(inner, field.Member, gap),
        AccessPath.Each each
            when ItemsOf(each, whole ?? path, gap) is { } items && LibraryTypes.ElementType(items.Type) is { } element =>
            new Spelling(Element, $"each of {items.Display}", element),
        AccessPath.At { IsPlural: false } at
            when Spell(at.Items, gap) is { } items && IsLibraryCollection(items) && Spell(at.Index, gap) is { } index =>
            Index(items, index),
        AccessPath.Key { First: { } first } key
            when Spell(key.Dictionary, gap)?.Type is INamedTypeSymbol { TypeArguments: [var type, ..] } dictionary
                && dictionary.IsGuardedCollection()
                && (key.Last is null || As(type, key.Last, gap, path) is not null) =>
            As(type, first, gap, path),
        AccessPath.Made made => Handle(made, gap, whole ?? path),
        _ => null,
    };

    private static SpecialType LiteralType(string text) => text[text.Length - 1] switch
    {
        '"' => SpecialType.System_String,
        'm' => SpecialType.System_Decimal,
        'd' => SpecialType.System_Double,
        _ when int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out _) => SpecialType.System_Int32,
        _ => SpecialType.System_Int64,
    };

    private static bool CanBeSpelled(ISymbol member) =>
        member.CanBeReferencedByName && !member.HasAttributeNamed("ObsoleteAttribute");

    private Spelling? Static(ISymbol field, Gap? gap)
    {
        var type = field.ContainingType;
        if (!model.IsAccessible(body.SpanStart, field) || !CanBeSpelled(field) || type.IsGenericType || type.IsFileLocal)
        {
            return null;
        }

        runsAhead ??= userCode.OfStatic(field, gap);
        var text = $"{type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat)}.{Escape(field.Name)}";
        return new Spelling(text, field.Name, field.ValueType()!);
    }

    /// <summary>
    /// What stands behind an interface or a wrapper, and a dictionary's comparer, shows only at run time.
    /// </summary>
    private Spelling IfPlain(Spelling items, bool hashes)
    {
        runsAhead ??= isOptional ? null : userCode.OfCollection(items.Type);
        var mayBeTheUsers = hashes
            || items.Type.TypeKind == TypeKind.Interface
            || items.Type.ContainingNamespace?.Name == "ObjectModel";
        var guard = hashes ? "IfPlainKeys" : "IfPlain";
        return isOptional && mayBeTheUsers ? items with { Text = $"{Lookup}.{guard}({items.Text})" } : items;
    }

    /// <summary>
    /// The analysis makes no difference between a dictionary and its values, unless a pair's members are named.
    /// </summary>
    private Spelling? ItemsOf(AccessPath.Each each, AccessPath whole, Gap? gap)
    {
        if (Spell(each.Items, gap) is not { } items
            || !IsLibraryCollection(items)
            || items.Type is IArrayTypeSymbol { Rank: > 1 })
        {
            return null;
        }

        items = IfPlain(items, hashes: false);
        var namesPair = whole.Parts.OfType<AccessPath.Field>()
            .Any(field => field.Owner == each && field.Member.Id.Contains("KeyValuePair"));
        return LibraryTypes.ElementType(items.Type)?.Name != "KeyValuePair" || namesPair ? items
            : items.Type.GetMembers("Values").FirstOrDefault()?.ValueType() is { } values
                ? new Spelling(ValuesOf(items, values), items.Display, values)
            : null;
    }

    /// <summary>A struct after <c>?.</c> is nullable, and so no sequence until it is boxed.</summary>
    private static string ValuesOf(Spelling dictionary, ITypeSymbol values) =>
        values.IsValueType && Interface(values, "IEnumerable") is { } sequence
            ? $"({sequence.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat)}){dictionary.Text}?.Values"
            : $"{dictionary.Text}?.Values";

    private Spelling? Index(Spelling items, Spelling index)
    {
        var dictionary = Interface(items.Type, "IReadOnlyDictionary");
        var element = dictionary?.TypeArguments[1]
            ?? (items.Type as IArrayTypeSymbol)?.ElementType
            ?? Interface(items.Type, "IReadOnlyList")?.TypeArguments[0];
        var key = dictionary?.TypeArguments[0] ?? model.Compilation.GetSpecialType(SpecialType.System_Int32);
        if (element is not { IsReferenceType: true } || !SymbolEqualityComparer.Default.Equals(key, index.Type))
        {
            return null;
        }

        runsAhead ??= userCode.OfKey(key) ?? (isOptional || dictionary is null ? null : userCode.OfComparers(key));
        var plain = IfPlain(items, hashes: dictionary is not null);
        var lookup = $"{Lookup}.{(dictionary is null ? "Element" : "Value")}({plain.Text}, ";
        var text = index.IsNullable
            ? $"({index.Text} is null ? null : {lookup}{index.Text} ?? default))"
            : $"{lookup}{index.Text})";
        return new Spelling(text, $"{items.Display}[{index.Display}]", element);
    }

    /// <summary>
    /// A value as the type that the body converts it to. Where the way to it meets a null, it is the default: a
    /// needless lock at worst.
    /// </summary>
    private Spelling? As(ITypeSymbol type, AccessPath path, Gap? gap, AccessPath whole)
    {
        if (path is AccessPath.Made tuple && tuple.Constructor.Equals(Flow.Events.Member.Tuple))
        {
            var elements = (type as INamedTypeSymbol)?.TupleElements ?? default;
            var parts = !elements.IsDefault && elements.Length == tuple.Arguments.Length
                ? tuple.Arguments.Select((part, i) => As(elements[i].Type, part, gap, whole)).ToList()
                : [null];
            return Spelling.OfArguments("", "", parts, type);
        }

        if (Spell(path, gap, whole) is not { } value)
        {
            return null;
        }

        runsAhead ??= userCode.OfKey(type);
        var text = value.IsNullable ? $"({value.Text} ?? default)" : value.Text;
        var conversion = model.Compilation.ClassifyConversion(value.Type, type);
        var spelled = type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);
        var isNumber = path is AccessPath.Literal && value.Type.IsValueType;
        bool Converts() => isNumber ? LibraryTypes.IsScalar(type) && conversion.Exists : conversion.IsImplicit;
        var cast = conversion.IsImplicit && !text.StartsWith("-", StringComparison.Ordinal)
            ? $"({spelled}){text}"
            : $"unchecked(({spelled})({text}))";
        return conversion.IsIdentity ? new Spelling(text, value.Display, type)
            : Converts() && !conversion.IsUserDefined ? new Spelling(cast, value.Display, type)
            : null;
    }

    private Spelling? Handle(AccessPath.Made made, Gap? gap, AccessPath whole)
    {
        if (made.Constructor.Symbol is not IMethodSymbol { ContainingType: { IsFileLocal: false } type } constructor
            || constructor.HasAttributeNamed("ObsoleteAttribute")
            || !model.Compilation.IsSymbolAccessibleWithin(constructor, method.ContainingType, type))
        {
            return null;
        }

        var arguments = made.Arguments.Select((argument, i) => As(constructor.Parameters[i].Type, argument, gap, whole));
        var fullName = type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);
        return Spelling.OfArguments($"new {fullName}", $"new {type.Name}", [.. arguments], type);
    }

    private Spelling? Variable(Variable variable, Gap? gap)
    {
        if (variable.Symbol is not { } symbol)
        {
            var receiver = method.ContainingType.IsExtensionBlock()
                ? body.FirstAncestorOrSelf<TypeDeclarationSyntax>()?.ParameterList?.Parameters.FirstOrDefault()
                : null;
            return variable.Name != "this" || method.IsStatic ? null
                : receiver is null ? new Spelling("this", "this", method.ContainingType)
                : model.GetDeclaredSymbol(receiver) is { } parameter ? Spelling.Of(parameter, parameter.Type)
                : null;
        }

        var isUsable = symbol is IParameterSymbol { RefKind: not RefKind.Out, ContainingSymbol: var owner } && owner.Is(method)
            || (gap is not null && scope.Contains(symbol, gap) && scope.IsAssigned(symbol, gap));
        return isUsable ? Spelling.Of(symbol, symbol.ValueType()!) : null;
    }

    private Spelling? Member(Spelling owner, Member member, Gap? gap)
    {
        if (member.Symbol is IParameterSymbol captured)
        {
            return owner.Text == "this" && scope.Contains(captured, gap) ? Spelling.Of(captured, captured.Type) : null;
        }

        var types = owner.Type is ITypeParameterSymbol parameter
            ? parameter.ConstraintTypes.SelectMany(constraint => constraint.SelfAndBases())
            : owner.Type.SelfAndBases();
        var found = types.SelectMany(level => level.GetMembers(member.Name)).FirstOrDefault();
        var getter = (found as IPropertySymbol)?.GetMethod;
        if (found is not (IFieldSymbol or IPropertySymbol)
            || !CanBeSpelled(found)
            || !(owner.Type.IsTupleType || owner.Type.IsAnonymousType || found.Id() == member.Id)
            || !model.Compilation.IsSymbolAccessibleWithin(getter ?? found, method.ContainingType, owner.Type))
        {
            return null;
        }

        runsAhead ??= userCode.OfGetter(found, isOptional);
        var lifts = owner.Text != "this" && !owner.Type.IsValueType;
        var (type, display) = (found.ValueType()!, owner.Text == "this" ? found.Name : $"{owner.Display}.{found.Name}");
        var name = Escape(found.Name);

        // A type parameter that may be either kind of type cannot follow a ?. operator.
        return type is { IsValueType: false, IsReferenceType: false } && (owner.IsLifted || lifts)
            ? new Spelling($"(({owner.Text}) switch {{ {{ }} __whole => __whole.{name}, _ => default }})", display, type)
            : new Spelling($"{owner.Text}{(lifts ? "?." : ".")}{name}", display, type, owner.IsLifted || lifts);
    }
}
