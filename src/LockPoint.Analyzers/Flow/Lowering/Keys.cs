using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Turns types and members into the keys that steps refer to, one key for each.</summary>
internal sealed class Keys(
    Compilation compilation,
    Hierarchy hierarchy,
    Func<ISymbol, CollectionParent> parentOfCollection,
    Func<ISymbol, bool> hasNoSetter)
{
    private static readonly TypeKey[] Fixed =
    [
        TypeKey.Other, TypeKey.Boolean, TypeKey.Handle, TypeKey.LazySequence, TypeKey.WaitFailure, TypeKey.NullReference,
        TypeKey.Collection, TypeKey.RootCollection, TypeKey.ListOfNode, TypeKey.DictionaryKey,
    ];

    private readonly Dictionary<TypeKey, TypeKey> ownedCollections = [];
    private readonly Dictionary<ITypeSymbol, TypeKey> types = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ISymbol, Member> members = new(SymbolEqualityComparer.Default);

    public TypeKey Of(ITypeSymbol? type)
    {
        if (type is null || type.SpecialType is > SpecialType.None and <= SpecialType.System_UIntPtr)
        {
            return type?.SpecialType == SpecialType.System_Boolean ? TypeKey.Boolean : TypeKey.Other;
        }

        type = type.OriginalDefinition;
        if (!types.TryGetValue(type, out var key))
        {
            types[type] = key = Create(type);
            if (key is { IsResource: true, IsCollection: false } && type is INamedTypeSymbol named)
            {
                key.Parent = named.ParentMembers().FirstOrDefault() is { } parent ? Of(parent) : null;
                key.ChildTypes = [.. named.SelfAndBases().Concat(key.Scheme == Scheme.Tree ? hierarchy.Subtypes(named) : [])
                    .SelectMany(level => level.GuardedProperties()).Where(Symbols.IsChildLink).Select(link => Of(link.Type))];
            }
        }

        return key;
    }

    public TypeKey TypeById(string id) => id.StartsWith(TypeKey.OwnedCollectionPrefix, StringComparison.Ordinal)
        ? CollectionUnder(TypeById(id.Substring(TypeKey.OwnedCollectionPrefix.Length)))
        : Fixed.FirstOrDefault(key => key.Id == id)
            ?? Of(DocumentationCommentId.GetFirstSymbolForDeclarationId(id, compilation) as ITypeSymbol);

    public Member Of(ISymbol symbol)
    {
        if (symbol is IFieldSymbol { CorrespondingTupleField: { } position })
        {
            return TupleItem(position.Name, position.Type);
        }

        // An override that is guarded itself has a field of its own, but shares its lock and its name.
        if (!members.TryGetValue(symbol, out var member))
        {
            var type = symbol.ValueType();
            var kind = symbol.IsGuarded() ? (symbol.IsChildLink() ? MemberKind.ChildLink : MemberKind.Guarded)
                : symbol.IsParentLink() ? MemberKind.Parent
                : IsFixed(symbol) ? MemberKind.Immutable
                : MemberKind.Mutable;
            var id = symbol.ContainingType.IsAnonymousType ? symbol.Name : symbol.Id();
            var isNotNull = kind == MemberKind.Parent
                && type?.NullableAnnotation != NullableAnnotation.Annotated
                && !type.Is(symbol.ContainingType);
            var key = !type.IsGuardedCollection() ? Of(type) : parentOfCollection(symbol) switch
            {
                CollectionParent.None => TypeKey.RootCollection,
                CollectionParent.Owner => CollectionUnder(Of(symbol.ContainingType)),
                _ => TypeKey.Collection,
            };
            members[symbol] = member = new Member(id, symbol.Name, kind, key, isNotNull) { Symbol = symbol };
        }

        return member;
    }

    public Member TupleItem(string name, ITypeSymbol? type) => new(name, name, MemberKind.Immutable, Of(type), isNotNull: false);

    private bool IsFixed(ISymbol member) => member switch
    {
        IPropertySymbol { SetMethod: { } setter } => setter.IsInitOnly,
        IPropertySymbol property => property.Type.IsGuardedCollection() || hasNoSetter(property),
        IParameterSymbol captured => !MayBeAssigned(captured),
        _ => member is IFieldSymbol { IsReadOnly: true },
    };

    /// <summary>Whether any part of the type assigns to a name like that of its primary constructor's parameter.</summary>
    private static bool MayBeAssigned(IParameterSymbol parameter) => parameter.ContainingType.DeclaringSyntaxReferences
        .SelectMany(part => part.GetSyntax().DescendantNodes().OfType<IdentifierNameSyntax>())
        .Where(name => name.Identifier.ValueText == parameter.Name).Any(IsTarget);

    private static bool IsTarget(SyntaxNode name) => name.Parent switch
    {
        AssignmentExpressionSyntax assignment => assignment.Left == name,
        ArgumentSyntax { Parent: TupleExpressionSyntax tuple } => IsTarget(tuple),
        ArgumentSyntax argument => argument.RefKindKeyword.RawKind != 0,
        var parent => parent is RefExpressionSyntax or PrefixUnaryExpressionSyntax or PostfixUnaryExpressionSyntax,
    };

    /// <summary>
    /// A private member of another project's type is invisible, but the property that the generator wrote for it is
    /// not.
    /// </summary>
    private static bool HasInvisibleParent(ITypeSymbol type) => type.SelfAndBases()
        .Where(level => level.DeclaringSyntaxReferences.IsEmpty)
        .SelectMany(level => level.GetMembers())
        .Any(member => member.Name.EndsWith("IResource.Parent", StringComparison.Ordinal));

    private static ITypeSymbol ResourceConstraintOf(ITypeParameterSymbol parameter) => parameter.ConstraintTypes
        .OrderBy(constraint => constraint.TypeKind != TypeKind.Class)
        .First(constraint => constraint is INamedTypeSymbol && constraint.IsResource());

    private TypeKey CollectionUnder(TypeKey owner) =>
        ownedCollections.TryGetValue(owner, out var key) ? key : ownedCollections[owner] = TypeKey.CollectionUnder(owner);

    private TypeKey Create(ITypeSymbol type)
    {
        if (type.IsGuardedCollection())
        {
            return TypeKey.Collection;
        }

        if (type.IsTransaction()
            || (type is INamedTypeSymbol { Name: "Nullable", TypeArguments: [var inner] } && inner.IsTransaction()))
        {
            return TypeKey.Handle;
        }

        if (LibraryTypes.IsLazySequence(type))
        {
            return TypeKey.LazySequence;
        }

        var isResource = type.IsResource();
        if (type is ITypeParameterSymbol parameter)
        {
            return isResource ? Of(ResourceConstraintOf(parameter)) : TypeKey.Other;
        }

        if (!isResource && !type.IsException())
        {
            return TypeKey.Other;
        }

        return new TypeKey(type.Id(), type.Name)
        {
            Supertypes = [.. type.SelfAndBases().Concat(type.AllInterfaces).Select(Symbols.Id)],
            IsResource = isResource,
            IsKeyed = isResource && type.IsKeyed(),
            HasGuardedProperties = isResource && type.HasGuardedProperties(),
            Scheme = type.SchemeOf(),
            MayHideParent = new(() => !type.ParentMembers().Any()
                && (type.SchemeOf() is null
                    || HasInvisibleParent(type)
                    || hierarchy.Subtypes(type).Any(subtype => subtype.ParentMembers().Any()))),
        };
    }
}
