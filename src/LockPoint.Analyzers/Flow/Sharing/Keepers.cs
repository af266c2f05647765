using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Sharing;

/// <summary>Finds what a static field, a <c>Lazy</c> or a cache runs when it is first asked.</summary>
internal sealed class Keepers(UsageCache usages)
{
    private CodeBase Code => usages.Code;

    /// <summary>A type's static initializers run together, whichever field is read first.</summary>
    public Factory OfStatic(Member member)
    {
        if (member.Symbol is not { } symbol || !Code.IsOwn(symbol))
        {
            return member.Type.IsResource ? OfConstructors(member.Type) : Factory.None;
        }

        var type = symbol.ContainingType.OriginalDefinition;
        return LibraryTypes.IsScalar(symbol.ValueType()) ? Factory.None : Of(
            type.GetMembers().Where(other => other is IFieldSymbol or IPropertySymbol
                && other.IsStatic && !LibraryTypes.IsScalar(other.ValueType()))
                .Select(Code.InitializerOf)
                .Concat(type.StaticConstructors.Where(constructor => !constructor.IsImplicitlyDeclared)
                    .Select(constructor => Code.ProcedureOf(constructor)))
                .OfType<Procedure>());
    }

    /// <param name="product">The type of what is asked for.</param>
    /// <param name="given">The factories that the call is given.</param>
    /// <param name="keeper">What the keeper may be. A <c>Lazy</c> has got its factory in its member's initializer.</param>
    public Factory OfCall(TypeKey product, List<Referent> given, IEnumerable<Referent> keeper)
    {
        var factories = given.Count > 0
            ? given.Select(factory => (factory as Referent.Code)?.Procedure).ToList()
            : [.. keeper.SelectMany(FactoriesIn)];
        return factories.Count > 0 && !factories.Contains(null) ? Of(factories.OfType<Procedure>())
            : product.IsResource ? OfConstructors(product)
            : Factory.Unseen;
    }

    private IEnumerable<Procedure?> FactoriesIn(Referent keeper) =>
        keeper is Referent.Found { Via.Symbol: { } member }
        && Code.IsOwn(member)
        && Code.InitializerOf(member.OriginalDefinition) is { } initializer
            ? initializer.Steps.Where(step => step.Op is Op.Closure).Select(step => step.Code).DefaultIfEmpty()
            : [null];

    private Factory Of(IEnumerable<Procedure> factories)
    {
        var all = factories.Select(usages.Of).ToList();
        return !all.Exists(usage => usage.Constructs) ? Factory.None
            : all.Exists(usage => usage.FillsInBody) ? Factory.Joins
            : all.Exists(usage => usage.LooksLikeABody) ? Factory.Reads
            : Factory.Writes;
    }

    private Factory OfConstructors(TypeKey product)
    {
        var type = DocumentationCommentId.GetFirstSymbolForDeclarationId(product.Id, Code.Compilation) as INamedTypeSymbol;
        var reads = type?.InstanceConstructors.Where(constructor => !(type.IsRecord && constructor.IsImplicitlyDeclared))
            .SelectMany(constructor => Code.CalleeOf(constructor, isVirtual: false).Dispatch.Targets)
            .Any(target => usages.Of(target.Procedure) is var usage && (usage.LooksLikeABody || usage.Uses.Any(use =>
                use is { Kind: UseKind.Read, Target: Referent.Found { IsInside: false } read }
                && read.Root == target.Procedure.Parameters[0])));
        return product.IsKeyed ? Factory.None : reads == true ? Factory.Reads : Factory.Writes;
    }
}
