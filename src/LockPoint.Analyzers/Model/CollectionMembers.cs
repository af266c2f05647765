using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Model;

/// <summary>Summaries store these by number.</summary>
internal enum CollectionParent
{
    Unknown,
    None,

    /// <summary>The object whose member the collection is.</summary>
    Owner,
}

/// <summary>What declarations say of the fields and properties that hold guarded collections.</summary>
internal static class CollectionMembers
{
    public static bool IsCollectionOwner(this ITypeSymbol type) =>
        type is { Name: "CollectionOwner", ContainingNamespace: { Name: "CompilerServices", ContainingNamespace.Name: "LockPoint" } };

    /// <summary>What every construction gives as the parent of a member that cannot be assigned from outside.</summary>
    /// <param name="member">The field or property.</param>
    /// <param name="modelOf">Tells a comparer from a parent. With none, either counts as unknown.</param>
    public static CollectionParent ParentOf(ISymbol member, Func<SyntaxTree, SemanticModel>? modelOf = null) =>
        member is IFieldSymbol { IsReadOnly: true } or IPropertySymbol { SetMethod: null }
        && ValuesOf(member).Select(value => ParentIn(member, value, modelOf)).Distinct().ToList() is [var only]
            ? only
            : CollectionParent.Unknown;

    /// <summary>Whether the member cannot be assigned from outside, and every construction gives it a parent of the scheme.</summary>
    public static bool IsGivenParentOf(Scheme scheme, ISymbol member, Func<SyntaxTree, SemanticModel> modelOf) =>
        member is IFieldSymbol { IsReadOnly: true } or IPropertySymbol { SetMethod: null }
        && ValuesOf(member).ToList() is [_, ..] values
        && values.TrueForAll(value => modelOf(value.SyntaxTree).GetOperation(value).Unconverted() is IObjectCreationOperation creation
            && ParentArgumentOf(creation)?.Type.SchemeOf() == scheme);

    /// <summary>The members whose initializers make a collection that the generator puts under the resource.</summary>
    public static IEnumerable<ISymbol> AdoptedBy(INamedTypeSymbol type) => type.GetMembers().Where(IsAdopted);

    /// <summary>Why the member's collection cannot be put under its owner, or null.</summary>
    public static string? WhyNotAdopted(ISymbol member) => member.ContainingType switch
    {
        _ when member.IsStatic => "a static member has no owner",
        var owner when owner.ResourceAttribute() is null => $"'{owner.Name}' is not a resource; mark the class [Resource]",
        var owner when owner.SchemeOf() == Scheme.Tree => "a guarded collection cannot stand under a resource of Scheme.Tree",
        var owner when owner.IsRecord || owner.IsKeyed() || HasBaseClass(owner) =>
            "in a record, a class with a base class or one named by keys, construct it in the constructor with new(this)",
        _ when member.IsGuarded() || member.CanBeOverridden() || !IsNew(InitializerOf(member))
            || (member is IPropertySymbol property && (!property.IsAutoProperty() || !property.ExplicitInterfaceImplementations.IsEmpty)) =>
            "make it a readonly field, or an auto-property that is not virtual, with an initializer such as = new()",
        _ => null,
    };

    /// <summary>Whether a new object's member holds a collection that nobody else has. Another project's is taken to.</summary>
    public static bool IsMadeByOwner(ISymbol member) => member.DeclaringSyntaxReferences.IsEmpty
        || (ValuesOf(member).ToList() is [_, ..] values
            && values.TrueForAll(IsNew));

    /// <summary>What the member's initializer and the constructors assign to it.</summary>
    public static IEnumerable<ExpressionSyntax> ValuesOf(ISymbol member)
    {
        static ExpressionSyntax PartOf(ExpressionSyntax value, int i) =>
            (value as TupleExpressionSyntax)?.Arguments.ElementAtOrDefault(i)?.Expression ?? value;

        IEnumerable<ExpressionSyntax> Assigned(ExpressionSyntax target, ExpressionSyntax value) => target switch
        {
            TupleExpressionSyntax targets =>
                targets.Arguments.SelectMany((part, i) => Assigned(part.Expression, PartOf(value, i))),
            _ => target.GetLastToken().ValueText == member.Name ? [value] : [],
        };

        var initial = member.DeclaringSyntaxReferences.Select(part => part.GetSyntax().InitialValue()).OfType<ExpressionSyntax>();
        var assignments = member.ContainingType.Constructors
            .SelectMany(constructor => constructor.DeclaringSyntaxReferences)
            .Select(part => part.GetSyntax()).OfType<ConstructorDeclarationSyntax>()
            .SelectMany(constructor => constructor.DescendantNodes().OfType<AssignmentExpressionSyntax>());
        return initial.Concat(assignments.SelectMany(assignment => Assigned(assignment.Left, assignment.Right)));
    }

    /// <summary>A dictionary stands alone unless it is marked, since a program may lock it with no lock above.</summary>
    private static bool IsAdopted(ISymbol member) => member is IFieldSymbol or IPropertySymbol
        && !member.IsImplicitlyDeclared
        && member.ValueType().IsGuardedCollection()
        && (!member.ValueType().IsGuardedDictionary() || member.IsChildLink())
        && WhyNotAdopted(member) is null;

    private static bool IsNew(ExpressionSyntax? value) => value is BaseObjectCreationExpressionSyntax or CollectionExpressionSyntax;

    private static ExpressionSyntax? InitializerOf(ISymbol member) =>
        member.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax().InitialValue();

    /// <summary>The generator sees no base class where the analyzer sees the one that the generator has added.</summary>
    private static bool HasBaseClass(INamedTypeSymbol type) =>
        (type.BaseType is { SpecialType: not SpecialType.System_Object } level && !level.IsCollectionOwner())
        || type.DeclaringSyntaxReferences.Any(part =>
            part.GetSyntax() is TypeDeclarationSyntax { BaseList.Types: [var first, ..] } && first.GetLastToken().Text is "object" or "Object");

    private static CollectionParent ParentIn(ISymbol member, ExpressionSyntax value, Func<SyntaxTree, SemanticModel>? modelOf) =>
        ParentIn(value, modelOf) switch
        {
            CollectionParent.None when value == InitializerOf(member) && IsAdopted(member) => CollectionParent.Owner,
            var given => given,
        };

    private static CollectionParent ParentIn(ExpressionSyntax value, Func<SyntaxTree, SemanticModel>? modelOf) => value switch
    {
        CollectionExpressionSyntax or BaseObjectCreationExpressionSyntax { ArgumentList: null or { Arguments.Count: 0 } } =>
            CollectionParent.None,
        BaseObjectCreationExpressionSyntax { ArgumentList.Arguments: [var first, ..] } when GivesThisAsParent(first) =>
            CollectionParent.Owner,
        _ when modelOf?.Invoke(value.SyntaxTree).GetOperation(value).Unconverted() is IObjectCreationOperation creation
            && GivesNoParent(creation) => CollectionParent.None,
        _ => CollectionParent.Unknown,
    };

    private static bool GivesThisAsParent(ArgumentSyntax first) =>
        first is { Expression: ThisExpressionSyntax, NameColon: null or { Name.Identifier.Text: "parent" } };

    private static bool GivesNoParent(IObjectCreationOperation creation) => ParentArgumentOf(creation) is null or { ConstantValue.HasValue: true };

    private static IOperation? ParentArgumentOf(IObjectCreationOperation creation) =>
        creation.Arguments.FirstOrDefault(argument => argument.Parameter?.Name == "parent")?.Value.Unconverted();
}
