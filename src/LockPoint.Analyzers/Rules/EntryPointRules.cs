using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Diagnostics;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP0006 and LP0007: a framework, or a caller of a base class, reaches something other than the user meant.</summary>
internal static class EntryPointRules
{
    public static void Check(SymbolAnalysisContext context, Hierarchy hierarchy)
    {
        foreach (var body in ((INamedTypeSymbol)context.Symbol).GetMembers().OfType<IMethodSymbol>())
        {
            var verdict = TransactionOptions.Of(body) is null ? JudgePlainOverride(body)
                : Transactions.Problem(body) is null ? Judge(body, hierarchy, context.Compilation)
                : default;
            if (verdict is ({ } rule, var problem))
            {
                context.ReportDiagnostic(Diagnostic.Create(rule, body.Locations[0], body.Name, problem));
            }
        }
    }

    private static (DiagnosticDescriptor? Rule, string Problem) Judge(IMethodSymbol body, Hierarchy hierarchy, Compilation compilation)
    {
        string? PublisherOf(string name) => body.IsStatic || body.DeclaredAccessibility != Accessibility.Public
            ? null
            : hierarchy.Subtypes(body.ContainingType).Prepend(body.ContainingType)
                .Select(type => Frameworks.PublisherOf(type, name, compilation)).FirstOrDefault(kind => kind is not null);

        const string Declare = "declare the entry point as a partial method";
        var declared = EntryPoints.Declared(body);
        var own = AttributesOf(body);
        var onEntry = AttributesOf(declared ?? EntryPoints.Of(body)?.OverriddenMethod);
        var lost = Lost(own, onEntry);

        // Beside a declared entry point, [NonAction] is meant for the body alone.
        if (lost.Find(attribute => Frameworks.Protects(attribute) && (declared is null || !Frameworks.Hides(attribute))) is { } protection)
        {
            var remedy = declared is null ? $"{Declare}, and move the attribute there" : "move the attribute there";
            return (Descriptors.EntryPointUnprotected, $"its entry point lacks [{NameOf(protection)}]; {remedy}");
        }

        if (declared is not null && JudgeParameters(body, declared) is ({ }, _) verdict)
        {
            return verdict;
        }

        if (declared is not null && PublisherOf(body.Name) is { } kind && !own.Exists(Frameworks.Hides))
        {
            var problem = $"{kind} publishes it beside its entry point, with no transaction";
            return onEntry.Find(Frameworks.Protects) is { } lacking
                ? (Descriptors.EntryPointUnprotected, $"{problem} and without [{NameOf(lacking)}]; make it private")
                : (Descriptors.EntryPointUndeclared, $"{problem}; make it private");
        }

        if (own.Find(Frameworks.Publishes) is { } marker)
        {
            return (Descriptors.EntryPointUndeclared,
                $"[{NameOf(marker)}] runs it with no transaction; {Declare}, and move the attribute there");
        }

        var name = EntryPoints.NameOf(body);
        return declared is not null ? default
            : (PublisherOf(name) ?? PublisherOf(body.Name)) is { } publisher
                ? (Descriptors.EntryPointUndeclared,
                    $"{publisher} publishes both it and its entry point; {Declare}, and make this one private")
            : EntryPoints.Hidden(body) is { } hidden && !IsNew(body)
                ? (Descriptors.EntryPointUndeclared,
                    $"its entry point hides '{hidden.ContainingType.Name}.{name}'; {Declare} that overrides it")
            : default;
    }

    /// <summary>An override with no <c>[Transaction]</c> runs behind the entry point that it inherits.</summary>
    private static (DiagnosticDescriptor? Rule, string Problem) JudgePlainOverride(IMethodSymbol body)
    {
        if (!body.IsOverride || body.GetAttributes().IsEmpty || Transactions.OverriddenTransaction(body) is not { } overridden)
        {
            return default;
        }

        var parameters = body.Parameters.RemoveAt(Transactions.HandleIndex(body));
        var entry = body.ContainingType.GetMembers(EntryPoints.NameOf(overridden)).OfType<IMethodSymbol>()
            .FirstOrDefault(other => other.IsOverride && Signature(other.Parameters) == Signature(parameters))
            ?? EntryPoints.Of(overridden);
        var missing = Lost(body.GetAttributes(), AttributesOf(entry));
        return missing.Find(attribute => Frameworks.Protects(attribute) && !Frameworks.Hides(attribute)) is { } lost
            ? (Descriptors.EntryPointUnprotected,
                $"its entry point lacks [{NameOf(lost)}]; override the entry point too, and move the attribute there")
            : default;
    }

    private static string Signature(IEnumerable<IParameterSymbol> parameters) => string.Join(
        ",",
        parameters.Select(parameter => $"{parameter.RefKind} {DocumentationCommentId.CreateReferenceId(parameter.Type)}"));

    /// <summary>Arguments pass by position, and a framework binds and validates only those of the entry point.</summary>
    private static (DiagnosticDescriptor? Rule, string Problem) JudgeParameters(IMethodSymbol body, IMethodSymbol entry)
    {
        var own = body.Parameters.RemoveAt(Transactions.HandleIndex(body));
        foreach (var (inner, outer) in own.Zip(entry.Parameters, (inner, outer) => (inner, outer)))
        {
            if (Lost(inner.GetAttributes(), [.. outer.GetAttributes()]).Find(Frameworks.Binds) is { } lost)
            {
                return (Descriptors.EntryPointUnprotected,
                    $"its entry point lacks [{NameOf(lost)}] on '{outer.Name}'; move the attribute there");
            }

            if (inner.Name != outer.Name && own.Any(other => other.Name == outer.Name))
            {
                return (Descriptors.EntryPointUndeclared,
                    $"its entry point passes '{outer.Name}' as '{inner.Name}'; give both the same order of parameters");
            }
        }

        return default;
    }

    private static List<AttributeData> Lost(IEnumerable<AttributeData> own, List<AttributeData> onEntry) =>
        [.. own.Where(attribute => !onEntry.Exists(kept => kept.ToString() == attribute.ToString()))];

    /// <summary>Frameworks read the attributes of overridden methods too.</summary>
    private static List<AttributeData> AttributesOf(IMethodSymbol? method) =>
        method is null ? [] : [.. method.GetAttributes(), .. AttributesOf(method.OverriddenMethod)];

    private static bool IsNew(IMethodSymbol body) =>
        Transactions.Declaration(body)?.Modifiers.Any(Microsoft.CodeAnalysis.CSharp.SyntaxKind.NewKeyword) == true;

    private static string NameOf(AttributeData attribute) => attribute.AttributeClass!.Name.Replace("Attribute", "");
}
