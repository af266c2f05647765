using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP0001 to LP0003, and contracts that callers cannot see: what shows in declarations alone.</summary>
internal static class DeclarationRules
{
    public static void CheckType(SymbolAnalysisContext context)
    {
        var type = (INamedTypeSymbol)context.Symbol;
        void Report(DiagnosticDescriptor rule, ISymbol symbol, string? problem)
        {
            if (problem is not null && symbol.Locations.FirstOrDefault(IsWrittenByHand) is { } location)
            {
                context.ReportDiagnostic(Diagnostic.Create(rule, location, symbol.Name, problem));
            }
        }

        var typeProblem = type.ResourceAttribute() is null ? null : ResourceShape.ProblemWithType(type);
        Report(Descriptors.ResourceShape, type, typeProblem);
        foreach (var member in type.GetMembers().Where(member => !member.IsImplicitlyDeclared))
        {
            if (member is IMethodSymbol method)
            {
                CheckMethod(method, context.ReportDiagnostic);
            }
            else if (ElementOf(member) is { } value)
            {
                Report(Descriptors.MutableValue, member, IsMutable(value, depth: 3) ? value.ShortName() : null);
                Report(Descriptors.ResourceShape, member, ResourceShape.ProblemWithCollection(member));
            }
            else if (member is IFieldSymbol or IPropertySymbol && !member.GetAttributes().IsEmpty)
            {
                var problem = (member.IsParentLink() ? ResourceShape.ProblemWithParent(member) : null)
                    ?? (member.IsLockKey() ? ResourceShape.ProblemWithKey(member) : null)
                    ?? (member.IsGuarded() ? ResourceShape.ProblemWithGuarded(member) : null)
                    ?? (member.IsChildLink() ? ResourceShape.ProblemWithChild(member) : null);
                Report(Descriptors.ResourceShape, member, problem);
                if (problem is null && member.IsGuarded() && IsMutable(member.ValueType()!, depth: 3))
                {
                    Report(Descriptors.MutableValue, member, member.ValueType()!.ShortName());
                }
            }
        }
    }

    public static void CheckMethod(IMethodSymbol method, Action<Diagnostic> report)
    {
        if (method.GetAttributes().IsEmpty || method.Locations.IsEmpty)
        {
            return;
        }

        if (TransactionOptions.Of(method) is not null && Transactions.Problem(method) is { } problem)
        {
            report(Diagnostic.Create(Descriptors.TransactionShape, method.Locations[0], method.Name, problem));
        }

        foreach (var attribute in Contract.Attributes(method))
        {
            var location = attribute.ApplicationSyntaxReference?.GetSyntax().GetLocation() ?? method.Locations[0];
            if (Contract.Read(method, attribute, out var flaw) is not { } contract)
            {
                if (flaw is not null)
                {
                    report(Diagnostic.Create(Descriptors.ResourceShape, location, $"[RequiresLock] on {method.Name}", flaw));
                }
            }
            else if (Contract.Bases(method).FirstOrDefault(known => !Demands(known, contract)) is { } lax)
            {
                // Callers through the base know only the base's contract.
                report(Diagnostic.Create(
                    Descriptors.NotCovered,
                    location,
                    lax.Locations.Where(place => place.IsInSource),
                    contract.Argument == 0 ? "this" : method.Parameters[contract.Argument - 1].Name,
                    contract.Mode.LongName(),
                    $"{method.Name}, when called as {lax.ContainingType.Name}.{lax.Name},"));
            }
        }
    }

    private static bool IsWrittenByHand(Location location) => location.SourceTree is { } tree && !ResourceShape.IsGenerated(tree);

    private static bool Demands(IMethodSymbol method, Contract contract) =>
        Contract.Of(method).Any(promised => promised.Argument == contract.Argument && promised.Mode.Includes(contract.Mode));

    /// <summary>The type of the elements or values, if the member is an unmarked field or property that holds a guarded collection.</summary>
    private static ITypeSymbol? ElementOf(ISymbol member) =>
        member is IFieldSymbol or IPropertySymbol
        && member.ValueType().IsGuardedCollection()
        && !(member.IsGuarded() || member.IsParentLink() || member.IsLockKey())
            ? GuardedCollections.ValueTypeOf(member.ValueType())
            : null;

    /// <summary>Whether a value of the type can change without being assigned again.</summary>
    private static bool IsMutable(ITypeSymbol type, int depth)
    {
        if (type is IArrayTypeSymbol)
        {
            return true;
        }

        if (depth == 0
            || LibraryTypes.IsScalar(type)
            || type.IsResource()
            || type is not INamedTypeSymbol named
            || type.TypeKind is TypeKind.Delegate or TypeKind.Error)
        {
            return false;
        }

        if (type.IsListNode())
        {
            return IsMutable(named.TypeArguments[0], depth - 1);
        }

        var space = type.ContainingNamespace.FullName();
        if (space.StartsWith("System", StringComparison.Ordinal))
        {
            var isReadOnly = (space is "System.Collections.Immutable" or "System.Collections.Frozen" && type.Name != "Builder")
                || type.Name.Contains("ReadOnly")
                || type.Name is "IEnumerable" or "KeyValuePair" or "Tuple" or "ValueTuple" or "Nullable";
            return isReadOnly
                ? named.TypeArguments.Any(argument => IsMutable(argument, depth - 1))
                : IsOfCollections(type) || type.Name is "StringBuilder" or "Memory" or "ArraySegment" or "MemoryStream";
        }

        bool CanChange(ISymbol member) => member switch
        {
            IFieldSymbol field => (!field.IsReadOnly && !type.IsValueType) || IsMutable(field.Type, depth - 1),
            IPropertySymbol property =>
                (property.SetMethod is { IsInitOnly: false, DeclaredAccessibility: > Accessibility.Private } && !type.IsValueType)
                || (property.IsAutoProperty() && IsMutable(property.Type, depth - 1)),
            _ => false,
        };

        var exposed = named.SelfAndBases().SelectMany(level => level.GetMembers())
            .Where(member => !member.IsStatic && member.DeclaredAccessibility > Accessibility.Protected);
        return named.SelfAndBases().Any(level => IsOfCollections(level) && IsMutable(level, depth - 1)) || exposed.Any(CanChange);
    }

    private static bool IsOfCollections(ITypeSymbol type) =>
        type.ContainingNamespace.FullName().StartsWith("System.Collections", StringComparison.Ordinal);
}
