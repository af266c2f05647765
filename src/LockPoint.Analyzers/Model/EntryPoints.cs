using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Model;

/// <summary>
/// Relates a transaction method, the body, to its entry point. That is implicit, or declared by the user as a partial method.
/// </summary>
internal static class EntryPoints
{
    /// <summary>An override that names none keeps the name of the entry point that it overrides.</summary>
    public static string NameOf(IMethodSymbol body) =>
        StatedName(body) ?? (Transactions.OverriddenTransaction(body) is { } overridden ? NameOf(overridden) : body.Name);

    /// <summary>The partial method that the generator is to implement, if there is one.</summary>
    public static IMethodSymbol? Declared(IMethodSymbol body) => Matching(body).FirstOrDefault(IsLeftToGenerator);

    /// <summary>The entry point, where it exists already: in another project, or after generation.</summary>
    public static IMethodSymbol? Of(IMethodSymbol body) => Declared(body) ?? Matching(body).FirstOrDefault(Transactions.IsGenerated);

    /// <summary>The file that the generator has written for a method of this project, if it has.</summary>
    public static string? GeneratedText(IMethodSymbol body) =>
        Of(body.PartialDefinitionPart ?? body) is { } entry && Transactions.IsGenerated(entry)
            ? (entry.PartialImplementationPart ?? entry).DeclaringSyntaxReferences.FirstOrDefault()?.SyntaxTree.ToString()
            : null;

    /// <summary>The transaction method that a generated entry point runs. Another project's may be invisible.</summary>
    public static IMethodSymbol? BodyOf(IMethodSymbol entry) => Transactions.IsGenerated(entry) ? BodiesOf(entry).FirstOrDefault() : null;

    /// <summary>The transaction methods that claim an entry point.</summary>
    public static IEnumerable<IMethodSymbol> BodiesOf(IMethodSymbol entry) =>
        entry.ContainingType.OriginalDefinition.GetMembers().OfType<IMethodSymbol>()
            .Where(body => body.Parameters.Length == entry.Parameters.Length + 1 && TransactionOptions.Of(body) is not null)
            .Where(body => NameOf(body) == entry.Name && HasEntrySignature(entry.OriginalDefinition, body));

    /// <summary>The inherited method that an implicit entry point hides, though callers of the base class expect an override.</summary>
    public static IMethodSymbol? Hidden(IMethodSymbol body) => Transactions.OverriddenTransaction(body) is not null
        ? null
        : body.ContainingType.BaseType.SelfAndBases().SelectMany(level => level.GetMembers(NameOf(body))).OfType<IMethodSymbol>()
            .FirstOrDefault(inherited => inherited.CanBeOverridden() && HasEntrySignature(inherited, body));

    /// <summary>Why the method cannot have the entry point that it names, with the remedy; or null.</summary>
    public static string? Problem(IMethodSymbol body)
    {
        var (name, type) = (NameOf(body), body.ContainingType);
        if (!SyntaxFacts.IsValidIdentifier(name))
        {
            return "its EntryPoint is not a name; use nameof";
        }

        if (name == type.Name || type.GetMembers(name).Any(member => member is not IMethodSymbol))
        {
            return $"its entry point would collide with the {(name == type.Name ? "type" : "member")} '{name}'; rename one of them";
        }

        var rival = Matching(body).FirstOrDefault(other => !Transactions.IsGenerated(other) && !IsLeftToGenerator(other))
            ?? EarlierClaim(body);
        if (rival is not null)
        {
            var shown = rival.ToDisplayString(SymbolDisplayFormat.CSharpShortErrorMessageFormat);
            var whose = TransactionOptions.Of(rival) is null ? "" : "that of ";
            return $"its entry point would collide with {whose}'{shown}'; rename one of them";
        }

        return ProblemWithOverride(body) ?? (Declared(body) is { } entry ? ProblemWithDeclared(entry, body) : null);
    }

    private static string? StatedName(IMethodSymbol body) =>
        body.Attribute("TransactionAttribute")?.NamedArguments
            .FirstOrDefault(argument => argument.Key == "EntryPoint").Value.Value as string;

    private static IEnumerable<IMethodSymbol> Matching(IMethodSymbol body) =>
        body.ContainingType.OriginalDefinition.GetMembers(NameOf(body)).OfType<IMethodSymbol>()
            .Where(entry => HasEntrySignature(entry, body.OriginalDefinition));

    private static bool IsLeftToGenerator(IMethodSymbol entry) =>
        entry.IsPartialDefinition && (entry.PartialImplementationPart is null || Transactions.IsGenerated(entry));

    /// <summary>A method of another name whose entry point would be the same.</summary>
    private static IMethodSymbol? EarlierClaim(IMethodSymbol body)
    {
        var name = NameOf(body);
        var attributed = body.ContainingType.DeclaringSyntaxReferences
            .Select(part => part.GetSyntax()).OfType<TypeDeclarationSyntax>()
            .SelectMany(type => type.Members).OfType<MethodDeclarationSyntax>()
            .Where(method => method.AttributeLists.Count > 0)
            .Select(method => method.Identifier.ValueText).Distinct();

        // Asking a method for its parameters binds its signature, which most methods can be spared.
        return attributed.SelectMany(other => body.ContainingType.GetMembers(other)).OfType<IMethodSymbol>()
            .TakeWhile(other => !other.Is(body))
            .FirstOrDefault(other => other.Name != body.Name
                && other.Parameters.Length == body.Parameters.Length
                && other.Arity == body.Arity
                && Transactions.HandleIndex(other) is >= 0 and var handle
                && TransactionOptions.Of(other) is not null
                && NameOf(other) == name
                && HaveSameParameters(other, other.Parameters.RemoveAt(handle), body));
    }

    private static string? ProblemWithOverride(IMethodSymbol body)
    {
        if (Transactions.OverriddenTransaction(body) is not { } overridden)
        {
            return null;
        }

        return NameOf(overridden) != NameOf(body) ? $"an override keeps the entry point '{NameOf(overridden)}'; remove EntryPoint"
            : Of(overridden) is { } inherited && !inherited.CanBeOverridden()
                ? "the entry point of the method that it overrides is not virtual, and runs this one too; remove [Transaction]"
            : Declared(body) is { IsOverride: false } ? "its entry point must be an override, as it is itself"
            : null;
    }

    private static string? ProblemWithDeclared(IMethodSymbol entry, IMethodSymbol body)
    {
        var restated = body.Arity == 0 ? body : body.Construct([.. entry.TypeParameters]);
        var parameters = restated.Parameters.RemoveAt(Transactions.HandleIndex(body));
        return entry.IsStatic && !body.IsStatic ? "its entry point is static, and has no object to run it on"
            : entry.RefKind != RefKind.None || !SameAtRunTime(entry.ReturnType, restated.ReturnType)
                ? $"its entry point returns another type; both must return '{body.ReturnType.ShortName()}'"
            : parameters.Where((parameter, i) => parameter.RefKind != entry.Parameters[i].RefKind).FirstOrDefault() is { } differing
                ? $"its entry point passes '{differing.Name}' in another way; give both the same ref, in or out"
            : null;
    }

    private static bool HasEntrySignature(IMethodSymbol entry, IMethodSymbol body) =>
        entry.Arity == body.Arity
        && entry.Parameters.Length == body.Parameters.Length - 1
        && HaveSameParameters(entry, entry.Parameters, body);

    private static bool HaveSameParameters(IMethodSymbol owner, ImmutableArray<IParameterSymbol> given, IMethodSymbol body)
    {
        if (Transactions.HandleIndex(body) is var handle && handle < 0)
        {
            return false;
        }

        var wanted = (body.Arity == 0 ? body : body.Construct([.. owner.TypeParameters])).Parameters.RemoveAt(handle);
        return wanted.Zip(given, AreAlike).All(same => same);

        static bool AreAlike(IParameterSymbol left, IParameterSymbol right) =>
            (left.RefKind == RefKind.None) == (right.RefKind == RefKind.None) && SameAtRunTime(left.Type, right.Type);
    }

    private static bool SameAtRunTime(ITypeSymbol left, ITypeSymbol right) => (left, right) switch
    {
        (INamedTypeSymbol { IsGenericType: true } a, INamedTypeSymbol { IsGenericType: true } b) =>
            a.Is(b) && a.TypeArguments.Zip(b.TypeArguments, SameAtRunTime).All(same => same),
        _ => (IsObject(left) && IsObject(right)) || SymbolEqualityComparer.Default.Equals(left, right),
    };

    private static bool IsObject(ITypeSymbol type) => type is IDynamicTypeSymbol or { SpecialType: SpecialType.System_Object };
}
