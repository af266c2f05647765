using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Model;

/// <summary>What a member of a guarded dictionary locks.</summary>
internal enum DictionaryUse
{
    Nothing,
    ReadsKey,
    WritesKey,
    ReadsRange,
    ReadsAll,
    WritesAll,
    LocksKey,
    LocksRange,
}

internal enum DictionaryParent
{
    Unknown,
    None,

    /// <summary>The object whose member the dictionary is.</summary>
    Owner,
}

/// <summary>What the analyzer knows about the guarded dictionaries.</summary>
internal static class Dictionaries
{
    public static bool IsGuardedDictionary(this ITypeSymbol? type) =>
        type is { TypeKind: TypeKind.Class, Name: "GuardedDictionary" or "GuardedSortedDictionary" or "GuardedDictionaryBase" }
        && type.IsLockPoint(type.Name);

    public static DictionaryUse UseOf(IMethodSymbol method) => method.Name switch
    {
        "get_Item" or "TryGetValue" or "ContainsKey" or "GetValueOrDefault" => DictionaryUse.ReadsKey,
        "set_Item" or "Add" or "TryAdd" or "Remove" => DictionaryUse.WritesKey,
        "Range" => DictionaryUse.ReadsRange,
        "get_Count" or "get_Keys" or "get_Values" or "ContainsValue" or "ToList" or "ToArray" or "GetEnumerator" => DictionaryUse.ReadsAll,
        "Clear" => DictionaryUse.WritesAll,
        "LockKey" or "LockKeyAsync" => DictionaryUse.LocksKey,
        "LockRange" or "LockRangeAsync" => DictionaryUse.LocksRange,
        _ => DictionaryUse.Nothing,
    };

    /// <summary>What every construction gives as the parent of a member that cannot be assigned from outside.</summary>
    /// <param name="member">The field or property.</param>
    /// <param name="modelOf">Tells a comparer from a parent. With none, either counts as unknown.</param>
    public static DictionaryParent ParentOf(ISymbol member, Func<SyntaxTree, SemanticModel>? modelOf = null) =>
        member is IFieldSymbol { IsReadOnly: true } or IPropertySymbol { SetMethod: null }
        && ValuesOf(member).Select(value => ParentIn(value, modelOf)).Distinct().ToList() is [var only]
            ? only
            : DictionaryParent.Unknown;

    /// <summary>Whether a new object's member holds a dictionary that nobody else has. Another project's is taken to.</summary>
    public static bool IsMadeByOwner(ISymbol member) => member.DeclaringSyntaxReferences.IsEmpty
        || (ValuesOf(member).ToList() is [_, ..] values
            && values.TrueForAll(value => value is BaseObjectCreationExpressionSyntax or CollectionExpressionSyntax));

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

    private static DictionaryParent ParentIn(ExpressionSyntax value, Func<SyntaxTree, SemanticModel>? modelOf) => value switch
    {
        CollectionExpressionSyntax or BaseObjectCreationExpressionSyntax { ArgumentList: null or { Arguments.Count: 0 } } =>
            DictionaryParent.None,
        BaseObjectCreationExpressionSyntax { ArgumentList.Arguments: [var first, ..] } when GivesThisAsParent(first) =>
            DictionaryParent.Owner,
        _ when modelOf?.Invoke(value.SyntaxTree).GetOperation(value).Unconverted() is IObjectCreationOperation creation
            && GivesNoParent(creation) => DictionaryParent.None,
        _ => DictionaryParent.Unknown,
    };

    private static bool GivesThisAsParent(ArgumentSyntax first) =>
        first is { Expression: ThisExpressionSyntax, NameColon: null or { Name.Identifier.Text: "parent" } };

    private static bool GivesNoParent(IObjectCreationOperation creation)
    {
        var parent = creation.Arguments.FirstOrDefault(argument => argument.Parameter?.Name == "parent");
        return parent?.Value.Unconverted() is null or { ConstantValue.HasValue: true };
    }
}
