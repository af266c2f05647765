using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>A call of a library's method, with what the table says of it.</summary>
/// <param name="Site">The call.</param>
/// <param name="Items">The collection that is its receiver or first argument, if there is one.</param>
/// <param name="ItemsType">That collection's type.</param>
internal sealed record LibraryCall(CallSite Site, Variable? Items, ITypeSymbol? ItemsType)
{
    public IMethodSymbol Method => Site.Method;

    public LibraryFacts Facts { get; } = Site.Method.Facts();

    public CollectionUse Use =>
        Items is null || Method.MethodKind == MethodKind.Constructor ? CollectionUse.Reads : Facts.Use ?? CollectionUse.Changes;

    /// <summary>The arguments after the collection.</summary>
    public Variable?[] Rest => [.. Site.Values.Skip(Method.IsStatic ? 2 : 1)];

    /// <summary>A copy that is given a range is a part.</summary>
    public ViewShape? View => Facts.View == ViewShape.Same && Rest.Length > 0 ? ViewShape.Filtered : Facts.View;
}

/// <summary>Lowers calls into code that knows nothing of LockPoint, and says what their results are.</summary>
internal sealed class LibraryLowering(ExpressionLowering expressions)
{
    private StepBuilder Builder => expressions.Builder;

    private CodeBase Code => expressions.Method.Code;

    private CollectionLowering Collections => expressions.Collections;

    /// <summary>An iterator method runs when its result is enumerated.</summary>
    public Variable Iterator(CallSite call) => Collections.View(null, call.Type, ViewShape.Projected,
        expressions.Calls.Synthesize(call.Method.Name, inner => inner.Calls.CallUserCode(call, hasContract: false)));

    public Variable? Call(CallSite site)
    {
        var call = Describe(site);
        var setsOwnOutput = call.Facts.Intrinsic == Intrinsic.TryGetValue
            || call.Use is CollectionUse.Pops or CollectionUse.Dequeues;
        foreach (var output in setsOwnOutput && call.Items is not null ? [] : site.Outputs.OfType<Variable>())
        {
            var holder = call.Facts.Result == Provenance.Inside ? site.Values[0] : null;
            var isGivenResources = site.Values.Any(value => value?.Type.IsResource == true);
            Builder.Emit(new Op.Unknown(holder is null ? Provenance.Unknown : Provenance.Inside), output, holder)
                .Traits = isGivenResources || Code.IsUserCode(site.Method) ? StepTraits.Untracked : StepTraits.None;
        }

        if (expressions.Intrinsics.Lower(call) is { } intrinsic)
        {
            return intrinsic.Read();
        }

        if (call.Facts.Has(Does.Defer) && LibraryTypes.IsLazySequence(site.Type))
        {
            return Defer(call);
        }

        expressions.Arguments.Run(call);
        if (call.Facts == LibraryFacts.Unknown
            && LibraryTypes.IsLazySequence(site.Type)
            && site.Method.Parameters.Any(MayBeKeptForLater))
        {
            return Defer(call);
        }

        return call.Items is null || site.Method.MethodKind == MethodKind.Constructor ? Result(site)
            : call.Facts.Intrinsic == Intrinsic.Tabulate ? Tabulate(site.Type, Selected(call))
            : call.View is { } shape ? Collections.View(call.Items, site.Type, shape)
            : UseCollection(call, call.Items);
    }

    /// <summary>
    /// A resource that comes out of a collection, or of a method that was given some, may have another name already.
    /// </summary>
    public Variable? Result(CallSite call, bool isOfCollection = false)
    {
        var (method, facts) = (call.Method, call.Method.Facts());
        if (call.Type is null)
        {
            return null;
        }

        var provenance = LibraryTypes.IsScalar(call.Type) ? Provenance.Unknown
            : facts.Result is { } known ? known
            : Conventions.Deserializes(method) ? Provenance.New
            : method.MethodKind == MethodKind.PropertyGet && !method.IsOfThePlatform() ? Provenance.Inside
            : Provenance.Unknown;
        var factories = method.Parameters.Where(parameter => parameter.Type.TypeKind == TypeKind.Delegate)
            .Select(parameter => call.Values.ElementAtOrDefault(parameter.Ordinal + 1));
        var sources = provenance == Provenance.Unknown
            ? []
            : factories.Prepend(call.Values.ElementAtOrDefault(method.IsStatic ? 1 : 0));
        var result = Builder.Compute(new Op.Unknown(provenance), call.Type, [.. sources]);
        var isGivenResources = method.Parameters.Any(parameter => LibraryTypes.Mentions(parameter.Type, Resources.IsResource));
        var mayHaveName = facts.Has(Does.RunKept)
            || (provenance is not (Provenance.New or Provenance.Kept) && (isGivenResources || isOfCollection))
            || (provenance == Provenance.Unknown && LibraryTypes.Mentions(method.ContainingType, Resources.IsResource));
        var mayWrapOne = Code.IsUserCode(call.Type) && !call.Type.IsResource() && !LibraryTypes.IsScalar(call.Type);
        var isLost = mayWrapOne || (mayHaveName && LibraryTypes.Mentions(call.Type, Resources.IsResource));
        result.Traits |= isLost ? StepTraits.Untracked : StepTraits.None;
        return result.Target;
    }

    /// <summary>Which key leads to which resource is not followed, so what comes out of the table may have a name already.</summary>
    private Variable? Tabulate(ITypeSymbol? type, Variable? values)
    {
        var table = Builder.Compute(new Op.Unknown(Provenance.Holds), type, values);
        table.Traits |= LibraryTypes.Mentions(type, Resources.IsResource) ? StepTraits.Untracked : StepTraits.None;
        return table.Target;
    }

    private static bool MayBeKeptForLater(IParameterSymbol parameter) =>
        parameter.Type.TypeKind == TypeKind.Delegate
        || (LibraryTypes.ElementType(parameter.Type) is not null && !LibraryTypes.IsScalar(parameter.Type));

    /// <summary>Whether a selector does more than pick a member of its argument.</summary>
    private static bool MayBuild(IOperation? selector) =>
        selector?.Syntax is not LambdaExpressionSyntax { ExpressionBody: IdentifierNameSyntax or MemberAccessExpressionSyntax };

    private LibraryCall Describe(CallSite site)
    {
        var method = site.Method;
        var first = method.IsStatic || method.MethodKind == MethodKind.Constructor ? 1 : 0;
        var type = expressions.Places.StaticType(site.OperationAt(first))
            ?? (first == 0 ? method.ContainingType : method.Parameters.FirstOrDefault()?.Type);
        var isCollection = !LibraryTypes.IsScalar(type) && LibraryTypes.ElementType(type) is not null;
        return new LibraryCall(site, isCollection ? site.Values.ElementAtOrDefault(first) : null, type);
    }

    private Variable Defer(LibraryCall call)
    {
        var (site, items) = (call.Site, call.Items);
        var runsNothing = call.Facts.Has(Does.Defer) && call.Rest.Length == 0 && LibraryTypes.IsPlainCollection(call.ItemsType)
            && call.ItemsType!.TypeKind != TypeKind.Interface && !expressions.Callbacks.HasAny(site);
        var deferred = runsNothing ? null : expressions.Calls.Synthesize(site.Method.Name, inner =>
        {
            inner.Arguments.Run(call);
            return null;
        });
        return Collections.View(
            items,
            site.Type,
            items is null ? ViewShape.Projected : call.View ?? ViewShape.Projected,
            deferred,
            sharesElements: !site.Operations.Skip(2).Any(MayBuild),
            call.Facts.Intrinsic == Intrinsic.Select ? Selected(call) : null);
    }

    /// <summary>What a query's last selector makes of an element.</summary>
    private Variable Selected(LibraryCall call)
    {
        var element = Builder.Derive(Provenance.Inside, LibraryTypes.ElementType(call.ItemsType), call.Items);
        var selector = call.Method.Parameters.LastOrDefault(parameter => parameter.Name is "selector" or "elementSelector");
        var product = (selector?.Type as INamedTypeSymbol)?.DelegateInvokeMethod?.ReturnType;
        return selector is null
            ? element
            : Builder.Derive(Provenance.Selected, product, call.Site.Values[selector.Ordinal + 1], element);
    }

    private Variable? UseCollection(LibraryCall call, Variable items)
    {
        var (site, last) = (call.Site, call.Site.Values[call.Site.Values.Length - 1]);
        switch (call.Use)
        {
            case CollectionUse.Picks when site.Values.Any(value => value?.Type.IsResource == true):
                return Builder.Untracked(Builder.Keys.Of(site.Type));
            case CollectionUse.Picks:
                return Builder.Compute(new Op.Element(), site.Type, items, null).Target;
            case CollectionUse.Pops or CollectionUse.Dequeues:
                return Take(site, items, new Op.Take(FromFront: call.Use == CollectionUse.Dequeues));
            case CollectionUse.Appends:
                Collections.Change(new Op.Append(), call.ItemsType, items, last);
                return null;
            case CollectionUse.Reorders:
                Collections.Change(new Op.Reorder(), call.ItemsType, items);
                return null;
            case CollectionUse.Changes:
                Collections.Change(new Op.Mutate(), call.ItemsType, items, last is { Type.IsResource: true } ? last : null);
                break;
            case CollectionUse.Reads when call.Facts.Intrinsic == Intrinsic.TryGetValue && site.Outputs is [_, _, { } found]:
                return Builder.Truth(failed =>
                {
                    Builder.Emit(new Op.Constant(Op.Constant.Null), found);
                    Builder.Split(new Op.Jump(), failed);
                    Builder.Emit(new Op.Element(), found, items, site.Values[1]);
                });
        }

        return Result(site, isOfCollection: true);
    }

    private Variable? Take(CallSite site, Variable items, Op.Take take) => site.Outputs is not [_, { } taken]
        ? Builder.Compute(take, site.Type, items).Target
        : Builder.Truth(failed =>
        {
            Builder.Emit(new Op.Constant(Op.Constant.Null), taken);
            Builder.Split(new Op.Branch(), failed, Builder.HasElements(items));
            Builder.Emit(take, taken, items);
        });
}
