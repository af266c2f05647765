using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Model;

/// <summary>Why a resource, or a member marked for one, is malformed. Each answer is a phrase with its remedy, or null.</summary>
internal static class ResourceShape
{
    public static string? ProblemWithType(INamedTypeSymbol type)
    {
        if (ProblemWithContainer(type) is { } problem)
        {
            return problem;
        }

        var declared = Resources.DeclaredScheme(type);
        return type.IsStatic ? "it is static; a lock lives in an object"
            : !Enum.IsDefined(typeof(Scheme), declared) ? "its scheme is not a member of Scheme"
            : type.BaseType.SchemeOf() is { } inherited && inherited != declared && StatesScheme(type)
                ? $"its base class has Scheme.{inherited}; a derived resource keeps that scheme"
            : CopyMissesWrites(type)
                ? "with an event or a property that uses field, the compiler's copy and Equals would miss a transaction's "
                    + "own writes; write the copy constructor and Equals yourself, or make it a class"
            : null;
    }

    /// <summary>Why the generator cannot add a part to the type.</summary>
    public static string? ProblemWithContainer(INamedTypeSymbol type) =>
        FirstNotPartial(type) is { } whole ? $"'{whole.Name}' is not partial; add the partial modifier"
        : Enclosing(type).FirstOrDefault(level => level.IsFileLocal) is { } local
            ? $"'{local.Name}' is a file type, which no generated file can add to"
        : null;

    public static INamedTypeSymbol? FirstNotPartial(INamedTypeSymbol type) => Enclosing(type).FirstOrDefault(level =>
        !level.IsExtensionBlock()
        && level.DeclaringSyntaxReferences.Any(part =>
            part.GetSyntax() is TypeDeclarationSyntax declaration && !declaration.Modifiers.Any(SyntaxKind.PartialKeyword)));

    public static string? ProblemWithGuarded(ISymbol member) => member switch
    {
        not IPropertySymbol { IsPartialDefinition: true } => "[Guarded] needs a partial property, whose accessors the generator writes",
        IPropertySymbol { IsIndexer: true } => "an indexer cannot be guarded",
        { IsStatic: true } => "a static property has no resource to lock; make it an instance property",
        IPropertySymbol { RefKind: not RefKind.None } => "a reference to a guarded value would bypass its lock; remove ref",
        IPropertySymbol { Type: { IsRefLikeType: true } or IPointerTypeSymbol or IFunctionPointerTypeSymbol } =>
            "a value of its type cannot be logged for rollback",
        IPropertySymbol property when IsImplementedByHand(property) =>
            "it already has an implementation; remove it, and the generator writes one",
        _ when member.ContainingType.ResourceAttribute() is null =>
            $"'{member.ContainingType.Name}' is not a resource; mark the class [Resource]",
        _ when member.ContainingType.IsKeyed() =>
            $"'{member.ContainingType.Name}' is named by [LockKey], so two objects of it are one lock but would each have "
            + "a value; keep the data in another resource or a GuardedDictionary",
        _ => null,
    };

    public static string? ProblemWithChild(ISymbol link) =>
        !link.IsGuarded() ? "a [Child] link must be [Guarded] too"
        : link.ContainingType.SchemeOf() is not (null or Scheme.Tree)
            ? "[Child] links belong to Scheme.Tree; in any other hierarchy the child names its [Parent]"
        : link.ValueType() is var type && !IsResourceOrUnknown(type!) ? $"its type '{type!.Name}' is not a resource"
        : type.SchemeOf() is not (null or Scheme.Tree) ? $"its type '{type!.Name}' does not have Scheme.Tree"
        : null;

    public static string? ProblemWithCollection(ISymbol member) =>
        member.IsChildLink() ? CollectionMembers.WhyNotAdopted(member)
        : member.ContainingType.SchemeOf() == Scheme.Tree && CollectionMembers.ParentOf(member) == CollectionParent.Owner
            ? "a guarded collection cannot stand under a resource of Scheme.Tree"
        : null;

    public static string? ProblemWithParent(ISymbol member)
    {
        var owner = member.ContainingType;
        var type = member.ValueType()!;
        return owner.ResourceAttribute() is null ? $"'{owner.Name}' is not a resource; mark the class [Resource]"
            : owner.ParentMembers().OrderBy(parent => parent.ContainingType.Is(owner)).First() is var first && !first.Is(member)
                ? $"'{first.Name}' is the parent already, and a resource has only one"
            : member.IsStatic ? "a parent belongs to each object; remove static"
            : !IsFixed(member) ? "a parent must never change, since its lock covers the child. If this link does change, "
                + "mark it [Guarded] in place of [Parent]; if not, use a readonly field, or an auto-property with no setter"
            : member.CanBeOverridden() ? "an override could change the parent; make it sealed or not virtual"
            : !IsResourceOrUnknown(type) ? $"its type '{type.Name}' is not a resource; mark that class [Resource]"
            : type.SchemeOf() is { } scheme && scheme != owner.SchemeOf()
                ? $"its type '{type.Name}' has Scheme.{scheme}, and a parent must share its child's scheme"
            : null;
    }

    public static string? ProblemWithKey(ISymbol member)
    {
        var owner = member.ContainingType;
        var type = member.ValueType()!;
        return owner.ResourceAttribute() is null ? $"'{owner.Name}' is not a resource; mark the class [Resource]"
            : !owner.ResourceRoot().Is(owner) ? $"keys belong on the topmost resource class, '{owner.ResourceRoot()!.Name}'"
            : owner.SchemeOf() != Scheme.TwoPhase ? "a resource that is named by keys can only be locked; use Scheme.TwoPhase"
            : member.IsStatic ? "a key belongs to each object; remove static"
            : member.IsParentLink() ? "the parent is part of the name already; remove [LockKey]"
            : !IsFixed(member) ? "a key must never change; use a readonly field, or an auto-property with no setter"
            : member.CanBeOverridden() ? "an override could change the key; make it sealed or not virtual"
            : type is IArrayTypeSymbol or IPointerTypeSymbol or IFunctionPointerTypeSymbol || LibraryTypes.IsCollection(type)
                ? "its type is not compared by its contents; use a string, a number, a tuple or a record"
            : type.IsResource() && !type.IsRecord ? "a resource is compared by reference; make it the [Parent], or use its key"
            : null;
    }

    /// <summary>
    /// Whether the generator must supply the property's other half, even if only so that the compiler gets as far as
    /// reporting what is wrong.
    /// </summary>
    public static bool NeedsImplementation(IPropertySymbol property) => property.IsPartialDefinition && !IsImplementedByHand(property);

    public static bool IsGenerated(SyntaxTree tree) =>
        tree.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) && tree.FilePath.Contains(Symbols.GeneratorName);

    private static bool IsImplementedByHand(IPropertySymbol property) =>
        property.PartialImplementationPart is { } implementation
        && !implementation.DeclaringSyntaxReferences.Any(part => IsGenerated(part.SyntaxTree));

    private static bool CopyMissesWrites(INamedTypeSymbol type) => type.IsRecord
        && type.SchemeOf() is not (Scheme.TwoPhase or Scheme.Tree)
        && type.GuardedProperties().Any()
        && type.HasNamelessField()
        && !(type.Declares(".ctor", 1) && type.Declares("Equals", 1));

    private static bool IsFixed(ISymbol member) => !member.IsGuarded()
        && (member is IFieldSymbol { IsReadOnly: true }
            || (member is IPropertySymbol { SetMethod: null or { IsInitOnly: true } } property && property.IsAutoProperty()));

    private static bool IsResourceOrUnknown(ITypeSymbol type) => type.TypeKind == TypeKind.Error || type.IsResource();

    private static bool StatesScheme(INamedTypeSymbol type) =>
        type.ResourceAttribute()?.ApplicationSyntaxReference?.GetSyntax() is AttributeSyntax { ArgumentList.Arguments.Count: > 0 };

    private static IEnumerable<INamedTypeSymbol> Enclosing(INamedTypeSymbol type)
    {
        for (var level = type; level is not null; level = level.ContainingType)
        {
            yield return level;
        }
    }
}
