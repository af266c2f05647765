namespace LockPoint.Analyzers.Model;

/// <summary>Recognises LockPoint's own types and attributes by name, which works in any compilation.</summary>
internal static class Symbols
{
    public const string GeneratorName = "LockPoint";

    public static bool RefersToLockPoint(this IAssemblySymbol assembly) =>
        !assembly.IsExtensionPackage()
        && assembly.Modules.Any(module => module.ReferencedAssemblies.Any(reference => reference.Name == "LockPoint"));

    /// <summary>LockPoint's own packages use the handle, but touch no guarded state.</summary>
    public static bool IsExtensionPackage(this IAssemblySymbol? assembly) =>
        assembly?.Name is "LockPoint.Postgres" or "LockPoint.EntityFrameworkCore";

    public static bool IsLockPoint(this ISymbol? type, string name) =>
        type is not null
        && type.Name == name
        && type.ContainingNamespace is { Name: "LockPoint", ContainingNamespace.IsGlobalNamespace: true };

    public static bool IsTransaction(this ITypeSymbol? type) => type.IsLockPoint("Transaction");

    public static AttributeData? Attribute(this ISymbol symbol, string name)
    {
        foreach (var attribute in symbol.GetAttributes())
        {
            if (attribute.AttributeClass.IsLockPoint(name))
            {
                return attribute;
            }
        }

        return null;
    }

    public static bool IsGuarded(this ISymbol member) => member.Attribute("GuardedAttribute") is not null;

    public static bool IsChildLink(this ISymbol member) => member.Attribute("ChildAttribute") is not null;

    public static bool IsParentLink(this ISymbol member) => member.Attribute("ParentAttribute") is not null;

    public static bool IsLockKey(this ISymbol member) => member.Attribute("LockKeyAttribute") is not null;

    public static bool HasAttributeNamed(this ISymbol symbol, string name) =>
        symbol.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == name);

    public static bool IsMadeByTheCompiler(this IMethodSymbol method) =>
        method.IsImplicitlyDeclared || method.HasAttributeNamed("CompilerGeneratedAttribute");

    public static bool IsException(this ITypeSymbol type) =>
        type.SelfAndBases().Any(level => level is { Name: nameof(Exception), ContainingNamespace.Name: nameof(System) });

    public static bool TakesTransaction(this IMethodSymbol method) => method.Parameters.Any(parameter => parameter.Type.IsTransaction());

    /// <summary>The namespace and name, with no type arguments.</summary>
    public static string FullName(this ISymbol? symbol) =>
        symbol is null or INamespaceSymbol { IsGlobalNamespace: true } ? ""
        : symbol.ContainingSymbol is INamespaceOrTypeSymbol and not INamespaceSymbol { IsGlobalNamespace: true }
            ? $"{symbol.ContainingSymbol.FullName()}.{symbol.Name}"
        : symbol.Name;

    /// <summary>The type as a message shows it.</summary>
    public static string ShortName(this ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat);

    /// <summary>A name that is the same in every project.</summary>
    public static string Id(this ISymbol symbol) => symbol is IParameterSymbol
        ? $"{symbol.ContainingType?.Id()}.{symbol.Name}"
        : symbol.OriginalDefinition.GetDocumentationCommentId() ?? symbol.Name;

    public static bool Is(this ISymbol? symbol, ISymbol? other) =>
        SymbolEqualityComparer.Default.Equals(symbol?.OriginalDefinition, other?.OriginalDefinition);

    public static IEnumerable<INamedTypeSymbol> SelfAndBases(this ITypeSymbol? type)
    {
        for (var current = type as INamedTypeSymbol; current is not null; current = current.BaseType)
        {
            yield return current;
        }
    }

    public static ITypeSymbol? ValueType(this ISymbol symbol) => symbol switch
    {
        IFieldSymbol field => field.Type,
        IPropertySymbol property => property.Type,
        IParameterSymbol parameter => parameter.Type,
        ILocalSymbol local => local.Type,
        _ => null,
    };

    /// <summary>Whether a compiler-made field holds the value, so that reading it runs no user code.</summary>
    public static bool IsAutoProperty(this IPropertySymbol property)
    {
        var declarations = property.OriginalDefinition.DeclaringSyntaxReferences;
        return declarations.IsEmpty
            ? property.ContainingType.IsAnonymousType || property.GetMethod?.HasAttributeNamed("CompilerGeneratedAttribute") == true
            : !property.IsAbstract && !property.IsExtern && !property.IsPartialDefinition && declarations[0].GetSyntax() switch
            {
                Microsoft.CodeAnalysis.CSharp.Syntax.PropertyDeclarationSyntax declaration =>
                    declaration.AccessorList?.Accessors.All(accessor => accessor is { Body: null, ExpressionBody: null }) == true,
                Microsoft.CodeAnalysis.CSharp.Syntax.IndexerDeclarationSyntax => false,
                _ => true,
            };
    }

    /// <summary>A C# 14 <c>extension</c> block, which the oldest supported compiler has no name for.</summary>
    public static bool IsExtensionBlock(this INamedTypeSymbol? type) => type is not null && type.TypeKind.ToString() == "Extension";

    public static bool CanBeOverridden(this ISymbol member) =>
        (member.IsVirtual || member.IsAbstract || member.IsOverride) && !member.IsSealed && !member.ContainingType.IsSealed;

    public static bool IsVisibleOutside(this ISymbol symbol, bool includeInternal)
    {
        for (var current = symbol; current is not null and not INamespaceSymbol; current = current.ContainingSymbol)
        {
            if (current.DeclaredAccessibility == Accessibility.Private
                || (!includeInternal && current.DeclaredAccessibility is Accessibility.Internal or Accessibility.ProtectedAndInternal))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the type is one of the four task types, which make an entry point asynchronous.</summary>
    public static bool IsTask(this ITypeSymbol? type) =>
        type?.Name is "Task" or "ValueTask" && type.ContainingNamespace.FullName() == "System.Threading.Tasks";
}
