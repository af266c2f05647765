using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Model;

/// <summary>How the object in a field or a local was made, which says what kind of lock or container it is.</summary>
internal sealed class Origins(IAssemblySymbol assembly, Concordance words, Func<SyntaxTree, SemanticModel> modelOf)
{
    private readonly Dictionary<ISymbol, List<IOperation?>> values = new(SymbolEqualityComparer.Default);

    /// <summary>Whether it keeps others out. A semaphore does only if it is made with a count of one.</summary>
    public bool IsLock(Place place, LockKind kind) => kind != LockKind.Semaphore || AllAre(
        Made(place.Symbol, "SemaphoreSlim"),
        made => made.Arguments.All(argument => argument.Value.ConstantValue.Value is 1 or int.MaxValue)
            && made.Arguments.Any(argument => argument is { Parameter.Ordinal: 0, Value.ConstantValue.Value: 1 }));

    /// <summary>Whether its holder cannot take it again.</summary>
    public bool RefusesReentry(Place place, LockKind kind) => kind switch
    {
        LockKind.ReaderWriterSlim => AllAre(
            Made(place.Symbol, nameof(ReaderWriterLockSlim)),
            made => made.Arguments.All(argument => argument.Value.ConstantValue.Value is (int)LockRecursionPolicy.NoRecursion)),
        _ => kind is LockKind.Spin or LockKind.Semaphore or LockKind.Async,
    };

    /// <summary>Whether a class of locks has objects of its own, which no other name stands for.</summary>
    public bool IsOwnObject(ISymbol? lockClass) =>
        lockClass is ITypeSymbol
            || AllAre(ValuesOf(lockClass), value => value is IObjectCreationOperation || IsWrittenOut(value));

    public bool HoldsContainer(ISymbol field) =>
        Library.IsContainer(field.ValueType())
            || AllAre(ValuesOf(field), value => Library.IsContainer(value?.Type) || IsWrittenOut(value));

    private static bool IsWrittenOut(IOperation? value) =>
        value?.Syntax.RawKind == (int)Microsoft.CodeAnalysis.CSharp.SyntaxKind.CollectionExpression;

    private static bool AllAre<T>(List<T> items, Predicate<T> test) => items.Count > 0 && items.TrueForAll(test);

    /// <summary>The constructions in its values, factories included. None if some value has none.</summary>
    private List<IObjectCreationOperation> Made(ISymbol? symbol, string type)
    {
        var found = ValuesOf(symbol)
            .Select(value => value.DescendantsAndSelf().OfType<IObjectCreationOperation>()
                .Where(made => made.Type?.Name == type).ToList())
            .ToList();
        return found.Exists(made => made.Count == 0) ? [] : [.. found.SelectMany(made => made)];
    }

    private List<IOperation?> ValuesOf(ISymbol? symbol)
    {
        if (symbol is not (IFieldSymbol or IPropertySymbol or ILocalSymbol) || !symbol.ContainingAssembly.Is(assembly))
        {
            return [];
        }

        if (!values.TryGetValue(symbol, out var found))
        {
            var initial = symbol.DeclaringSyntaxReferences.Select(reference => reference.GetSyntax())
                .Select(declaration =>
                    ((declaration as VariableDeclaratorSyntax)?.Initializer
                        ?? (declaration as PropertyDeclarationSyntax)?.Initializer)?.Value);
            var assigned = words.Mentioning(symbol.Name).Where(member => symbol.MayBeUsedIn(member.Syntax))
                .SelectMany(member => member.Syntax.DescendantNodes().OfType<AssignmentExpressionSyntax>())
                .Where(assignment => assignment.Left.GetLastToken().ValueText == symbol.Name)
                .Where(assignment => modelOf(assignment.SyntaxTree).GetSymbolInfo(assignment.Left).Symbol.Is(symbol))
                .Select(assignment => assignment.Right);
            values[symbol] = found =
            [
                .. initial.Concat(assigned).OfType<ExpressionSyntax>()
                    .Select(value => modelOf(value.SyntaxTree).GetOperation(value).Unconverted())
                    .Where(value => value is not { ConstantValue: { HasValue: true, Value: null } }),
            ];
        }

        return found;
    }
}
