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
        type is { TypeKind: TypeKind.Class, Name: "GuardedDictionary" or "GuardedSortedDictionary" or "GuardedDictionaryBase" } && type.IsLockPoint(type.Name);

    public static DictionaryUse UseOf(IMethodSymbol method) => method.Name switch
    {
        "get_Item" or "TryGetValue" or "ContainsKey" or "GetValueOrDefault" => DictionaryUse.ReadsKey,
        "set_Item" or "Add" or "TryAdd" or "Remove" => DictionaryUse.WritesKey,
        "Range" => DictionaryUse.ReadsRange,
        "get_Count" or "get_Keys" or "get_Values" or "ContainsValue" or "GetEnumerator" => DictionaryUse.ReadsAll,
        "Clear" => DictionaryUse.WritesAll,
        "LockKey" or "LockKeyAsync" => DictionaryUse.LocksKey,
        "LockRange" or "LockRangeAsync" => DictionaryUse.LocksRange,
        _ => DictionaryUse.Nothing,
    };

    /// <summary>What every construction gives as the parent of a member that cannot be assigned from outside.</summary>
    public static DictionaryParent ParentOf(ISymbol member, Func<SyntaxTree, SemanticModel> modelOf)
    {
        if (member is not (IFieldSymbol { IsReadOnly: true } or IPropertySymbol { SetMethod: null }))
        {
            return DictionaryParent.Unknown;
        }

        var initializers = member.DeclaringSyntaxReferences.Select(part => part.GetSyntax())
            .Select(declaration => ((declaration as PropertyDeclarationSyntax)?.Initializer ?? (declaration as VariableDeclaratorSyntax)?.Initializer)?.Value).OfType<ExpressionSyntax>();
        var assigned = member.ContainingType.Constructors.SelectMany(constructor => constructor.DeclaringSyntaxReferences).Select(part => part.GetSyntax()).OfType<ConstructorDeclarationSyntax>()
            .SelectMany(constructor => constructor.DescendantNodes().OfType<AssignmentExpressionSyntax>())
            .Where(assignment => assignment.Left is not ElementAccessExpressionSyntax && assignment.Left.DescendantTokens().Any(token => token.ValueText == member.Name)).Select(assignment => assignment.Right);
        return initializers.Concat(assigned).Select(value => ParentIn(modelOf(value.SyntaxTree).GetOperation(value))).Distinct().ToList() is [var only] ? only : DictionaryParent.Unknown;
    }

    private static DictionaryParent ParentIn(IOperation? value) => value.Unconverted() switch
    {
        ICollectionExpressionOperation => DictionaryParent.None,
        IObjectCreationOperation creation => creation.Arguments.FirstOrDefault(argument => argument.Parameter?.Name == "parent")?.Value.Unconverted() switch
        {
            null or { ConstantValue.HasValue: true } => DictionaryParent.None,
            IInstanceReferenceOperation => DictionaryParent.Owner,
            _ => DictionaryParent.Unknown,
        },
        _ => DictionaryParent.Unknown,
    };
}
