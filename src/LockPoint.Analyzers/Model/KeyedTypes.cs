using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Model;

/// <summary>Resources that are named by <c>[LockKey]</c> members, so that a new object is only another name for a lock.</summary>
internal static class KeyedTypes
{
    /// <summary>The keys that the type itself declares, in an order that no rearrangement of its source changes.</summary>
    public static IEnumerable<ISymbol> KeyMembers(this INamedTypeSymbol type) => type.GetMembers()
        .Where(member => member is IFieldSymbol or IPropertySymbol && member.IsLockKey())
        .OrderBy(member => member.Name, StringComparer.Ordinal);

    public static bool IsKeyed(this ITypeSymbol? type) =>
        type.ResourceRoot() is { } root
        && (root.KeyMembers().Any() || root.Interfaces.Any(candidate => candidate.Name == "IKeyedResource"));

    /// <summary>
    /// The parameters that give a handle its parent and keys, as a set of ordinals. Zero unless the constructor only stores
    /// its arguments, so that a plan may run it one more time.
    /// </summary>
    public static long NamingParameters(IMethodSymbol constructor)
    {
        var type = constructor.ContainingType;
        if (type is not { IsGenericType: false, BaseType.SpecialType: SpecialType.System_Object }
            || type.StaticConstructors.Any()
            || constructor.Parameters.Length > 16
            || constructor.Parameters.Any(parameter => parameter.RefKind != RefKind.None || parameter.IsParams)
            || Stores(constructor) is not { } stores)
        {
            return 0;
        }

        int? OrdinalOf(ISymbol member) => stores.TryGetValue(member.Name, out var source)
            ? constructor.Parameters.FirstOrDefault(parameter => parameter.Name == source)?.Ordinal
            : null;

        var ordinals = type.KeyMembers().Concat(type.ParentMembers()).Select(OrdinalOf).ToList();
        return ordinals.Contains(null) ? 0 : ordinals.Aggregate(0L, (set, ordinal) => set | (1L << ordinal!.Value));
    }

    /// <summary>For each member that the constructor sets, the name that it is set from. Null if it does anything else.</summary>
    private static Dictionary<string, string>? Stores(IMethodSymbol constructor)
    {
        var stores = new Dictionary<string, string>();
        var members = constructor.ContainingType.GetMembers()
            .Where(member => member is IFieldSymbol or IPropertySymbol && !member.IsStatic && !member.IsImplicitlyDeclared)
            .ToList();
        foreach (var member in members)
        {
            var declaration = member.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();
            var value = declaration.InitialValue();
            if (member.IsRequiredMember() || value is not (null or LiteralExpressionSyntax or IdentifierNameSyntax))
            {
                return null;
            }

            stores[member.Name] = (declaration as ParameterSyntax)?.Identifier.ValueText
                ?? (value as IdentifierNameSyntax)?.Identifier.ValueText
                ?? "";
        }

        var own = constructor.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();
        if (own is not ConstructorDeclarationSyntax { Initializer: null } written)
        {
            return own is TypeDeclarationSyntax ? stores : null;
        }

        var statements = written.Body?.Statements.Select(statement => (statement as ExpressionStatementSyntax)?.Expression)
            ?? [written.ExpressionBody?.Expression];
        foreach (var statement in statements)
        {
            if (statement is not AssignmentExpressionSyntax { OperatorToken.Text: "=", Right: IdentifierNameSyntax source } assignment
                || assignment.Left is not (IdentifierNameSyntax or MemberAccessExpressionSyntax { Expression: ThisExpressionSyntax })
                || members.Find(member => member.Name == assignment.Left.GetLastToken().ValueText) is not { } target
                || (target is IPropertySymbol property && !property.IsAutoProperty()))
            {
                return null;
            }

            stores[target.Name] = source.Identifier.ValueText;
        }

        return stores;
    }
}
