using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow;

/// <summary>
/// Finds the user's methods that library code can call on an object. It has no names for them, so they are the overrides and
/// implementations of its own members.
/// </summary>
internal sealed class Callbacks(CodeBase code)
{
    private static readonly string[] Comparers =
        ["System.Collections.Generic.IComparer`1", "System.Collections.Generic.IEqualityComparer`1"];

    private readonly Dictionary<Calls, Dictionary<ITypeSymbol, Callee?>> byKind = [];
    private readonly Dictionary<ITypeSymbol, Dictionary<ITypeSymbol, Callee?>> byDeclared = new(SymbolEqualityComparer.Default);

    /// <summary>
    /// Those of an object of the type, of its elements, and of the parts that its own equality or text is made of.
    /// </summary>
    public Callee? Of(ITypeSymbol? type, Calls kinds)
    {
        if (type is null || LibraryTypes.IsScalar(type) || (kinds & Calls.Anything) == Calls.Nothing)
        {
            return null;
        }

        var known = byKind.TryGetValue(kinds, out var table) ? table : byKind[kinds] = new(SymbolEqualityComparer.Default);
        if (!known.TryGetValue(type, out var callee))
        {
            var reached = new HashSet<INamedTypeSymbol>(SymbolEqualityComparer.Default);
            Reach(type, kinds, Limits.NestedTypes, reached);
            known[type] = callee = Among(type.Name, reached.SelectMany(level => MethodsOf(level, kinds)));
        }

        return callee;
    }

    /// <summary>The user's versions of the members of another project's interface or class.</summary>
    /// <param name="declared">That type.</param>
    /// <param name="actual">What more is known of the object's type.</param>
    public Callee? Behind(ITypeSymbol? declared, ITypeSymbol? actual = null)
    {
        if (declared is not INamedTypeSymbol { SpecialType: not SpecialType.System_Object, IsSealed: false })
        {
            return null;
        }

        actual ??= declared;
        var known = byDeclared.TryGetValue(declared, out var table)
            ? table
            : byDeclared[declared] = new(SymbolEqualityComparer.Default);
        if (!known.TryGetValue(actual, out var callee))
        {
            // What a project of the user's does with .NET's interfaces, its summaries say.
            var members = declared.SelfAndBases().Concat(declared.TypeKind == TypeKind.Interface ? declared.AllInterfaces : [])
                .Where(level => level.SpecialType != SpecialType.System_Object && code.IsUserCode(level) == code.IsUserCode(declared))
                .SelectMany(level => level.GetMembers()).OfType<IMethodSymbol>().Where(Symbols.CanBeOverridden);
            known[actual] = callee = Among(declared.Name, VersionsOf(members, actual));
        }

        return callee;
    }

    /// <summary>The versions of one library method in an object of the type.</summary>
    public Callee? OverridesOf(IMethodSymbol method, ITypeSymbol? type) =>
        type is null ? null : Among(method.Name, VersionsOf([method], type));

    /// <summary>The interfaces through which a collection may compare its keys.</summary>
    public IEnumerable<ITypeSymbol> ComparersOf(ITypeSymbol key) =>
        Comparers.Select(code.Compilation.GetTypeByMetadataName)
            .OfType<INamedTypeSymbol>()
            .Select(comparer => comparer.Construct(key));

    /// <summary>The constructors that <c>new T()</c> may run, given the class that T derives from.</summary>
    public Callee? ConstructorsOf(ITypeSymbol type) => Among(
        type.Name,
        code.Hierarchy.Subtypes(type).Concat(type.SelfAndBases().Take(1))
            .SelectMany(level => level.InstanceConstructors).Where(constructor => constructor.Parameters.IsEmpty));

    /// <summary>The subtypes of a generic type are known by its definition, whatever its arguments.</summary>
    private bool MayBe(INamedTypeSymbol subtype, ITypeSymbol type) =>
        subtype.IsGenericType || LibraryTypes.Mentions(type, part => part is ITypeParameterSymbol)
        || code.Compilation.HasImplicitConversion(subtype, type);

    private IEnumerable<IMethodSymbol> VersionsOf(IEnumerable<IMethodSymbol> members, ITypeSymbol type)
    {
        var bounds = type is ITypeParameterSymbol parameter
            ? parameter.ConstraintTypes.DefaultIfEmpty(code.Compilation.ObjectType)
            : [type];
        var levels = bounds
            .SelectMany(bound => code.Hierarchy.Subtypes(bound).Where(subtype => MayBe(subtype, bound)).Prepend(bound))
            .SelectMany(Symbols.SelfAndBases).Where(code.IsUserCode).Select(level => level.OriginalDefinition)
            .ToImmutableHashSet<ISymbol>(SymbolEqualityComparer.Default);
        return levels.IsEmpty ? [] : members.SelectMany(member => code.Hierarchy.Implementations(member.OriginalDefinition)
            .Where(found => AreOfTwoProjects(member, found) && levels.Contains(found.ContainingType)));
    }

    private void Reach(ITypeSymbol type, Calls kinds, int depth, HashSet<INamedTypeSymbol> reached)
    {
        if (depth == 0 || LibraryTypes.IsScalar(type) || type.TypeKind == TypeKind.Delegate)
        {
            return;
        }

        IEnumerable<ITypeSymbol> parts = type switch
        {
            IArrayTypeSymbol array => [array.ElementType],
            { Name: nameof(FormattableString) } => [code.Compilation.ObjectType],
            ITypeParameterSymbol parameter => parameter.ConstraintTypes.DefaultIfEmpty(code.Compilation.ObjectType),
            INamedTypeSymbol named => named.TypeArguments.Concat(
                code.Hierarchy.Subtypes(named).Where(subtype => MayBe(subtype, named)).Concat(named.SelfAndBases())
                    .Where(level => (code.IsUserCode(level) || level.IsAnonymousType) && reached.Add(level))
                    .SelectMany(PartsOf).ToList()),
            _ => [],
        };
        foreach (var part in parts)
        {
            Reach(part, kinds, depth - 1, reached);
        }
    }

    /// <summary>The compiler's and the runtime's own equality and formatting go through these members.</summary>
    private static IEnumerable<ITypeSymbol> PartsOf(INamedTypeSymbol type) =>
        type.IsRecord || type.IsValueType || type.IsAnonymousType
            ? type.GetMembers().Where(member => !member.IsStatic).Select(Symbols.ValueType).OfType<ITypeSymbol>()
            : [];

    private static IEnumerable<IMethodSymbol> MethodsOf(INamedTypeSymbol type, Calls kinds)
    {
        var methods = type.GetMembers().OfType<IMethodSymbol>()
            .Where(method => !method.IsAbstract && (KindOf(method) & kinds) != 0);

        // What is generated for a record is not seen alike by the generator and the analyzer, but what it reads is.
        bool IsRead(IPropertySymbol property) =>
            ((kinds & Calls.Equality) != 0 && property.IsGuarded())
            || ((kinds & Calls.Format) != 0 && LibraryTypes.IsShown(property));

        var read = type.IsAnyRecord() ? type.GetMembers().OfType<IPropertySymbol>().Where(IsRead) : [];
        return methods.Concat(read.Select(property => property.GetMethod).OfType<IMethodSymbol>());
    }

    private static Calls KindOf(IMethodSymbol method)
    {
        var name = method.ExplicitInterfaceImplementations.FirstOrDefault()?.Name ?? method.Name;
        return name switch
        {
            _ when method.IsStatic || method.IsImplicitlyDeclared || method.MethodKind == MethodKind.Constructor => Calls.Nothing,
            "PrintMembers" when method.ContainingType.IsAnyRecord() => Calls.Format,
            _ when !Contract.Bases(method).Any(IsLibrarys) => Calls.Nothing,
            nameof(Equals) or nameof(GetHashCode) => Calls.Equality,
            nameof(IComparable.CompareTo) => Calls.Order,
            nameof(ToString) or "TryFormat" => Calls.Format,
            _ => Calls.Others,
        };

        bool IsLibrarys(IMethodSymbol inherited) =>
            inherited.ContainingAssembly.Name != "LockPoint" && AreOfTwoProjects(inherited, method);
    }

    private static bool AreOfTwoProjects(ISymbol left, ISymbol right) =>
        !SymbolEqualityComparer.Default.Equals(left.ContainingAssembly, right.ContainingAssembly);

    private Callee? Among(string name, IEnumerable<IMethodSymbol> methods)
    {
        var distinct = methods
            .Select(method => method.OriginalDefinition)
            .Distinct<IMethodSymbol>(SymbolEqualityComparer.Default)
            .ToList();
        return distinct.Count == 0 ? null : new Callee(name, () => new Dispatch(
            [.. distinct.SelectMany(method => code.CalleeOf(method, isVirtual: false).Dispatch.Targets)],
            Unseen.Library));
    }
}
