using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Sharing;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow;

/// <summary>
/// The delegates and queries of a project that need locks and leave the code that makes them, by the types that carry them.
/// It depends on every member, so no plan may use it: the generator would have to plan all again after each edit.
/// </summary>
internal sealed class StoredCode(Analysis analysis)
{
    private List<(Procedure Code, Carrier Carrier)>? all;

    private CodeBase Code => analysis.Code;

    /// <summary>Those that may be what the carrier holds.</summary>
    public IEnumerable<Procedure> In(Carrier carrier) => (all ??= [.. Members().SelectMany(StoredBy)])
        .Where(stored => carrier.Event is null || stored.Carrier.Event is null || stored.Carrier.Event.Is(carrier.Event))
        .Where(stored => MayBe(stored.Carrier.Type, carrier.Type)).Select(stored => stored.Code);

    private bool MayBe(ITypeSymbol stored, ITypeSymbol used)
    {
        bool IsOpen(ITypeSymbol type) => LibraryTypes.Mentions(type, part => part is ITypeParameterSymbol);
        return IsOpen(stored) || IsOpen(used)
            ? stored.SelfAndBases().Concat(stored.AllInterfaces).Any(used.Is)
            : used.SpecialType != SpecialType.System_Object
                && Code.Compilation.ClassifyCommonConversion(stored, used) is { IsImplicit: true, IsUserDefined: false };
    }

    /// <summary>
    /// Binding is dear, so the text must show a function, a query, or a method's name that is not called at once.
    /// </summary>
    private IEnumerable<MemberDeclarationSyntax> MayMakeCode(List<MemberDeclarationSyntax> members)
    {
        var own = members.OfType<MethodDeclarationSyntax>()
            .Select(method => (Name: method.Identifier.ValueText, IsLazy: Transactions.IsIterator(method)));
        var others = Code.Compilation.UserAssemblies().SelectMany(assembly => Hierarchy.TypesIn(assembly.GlobalNamespace))
            .SelectMany(type => type.GetMembers()).OfType<IMethodSymbol>()
            .Select(method => (method.Name, IsLazy: LibraryTypes.IsLazySequence(method.ReturnType)));
        var methods = own.Concat(others).ToLookup(method => method.Name, method => method.IsLazy);
        bool Makes(SyntaxNode node) => node switch
        {
            SimpleNameSyntax { Identifier.ValueText: var name } when methods.Contains(name) =>
                methods[name].Contains(true) || !node.GetLastToken().GetNextToken().IsKind(SyntaxKind.OpenParenToken),
            AnonymousFunctionExpressionSyntax { Parent: ArgumentSyntax { Parent.Parent: InvocationExpressionSyntax call } } =>
                !EndsAQuery(call.Expression.GetLastToken().ValueText),
            _ => node is AnonymousFunctionExpressionSyntax or QueryExpressionSyntax
                or LocalFunctionStatementSyntax or YieldStatementSyntax,
        };

        return members.Where(member =>
            member.DescendantNodes(node => node == member || node is not BaseMethodDeclarationSyntax).Any(Makes));
    }

    /// <summary>
    /// Whether the name can only be that of a LINQ method, such as <c>Sum</c>, which runs its delegate and keeps
    /// nothing.
    /// </summary>
    private bool EndsAQuery(string name) =>
        LibraryTable.Find(typeof(Enumerable).FullName, name)
            is { Use: CollectionUse.VisitsAll or CollectionUse.Picks } or { Intrinsic: Intrinsic.Any or Intrinsic.All }
        && !Code.Compilation.ContainsSymbolsWithName(name, SymbolFilter.Member, Code.Cancellation);

    private List<Procedure> Members() => MayMakeCode([.. Code.Helpers.Candidates])
        .SelectMany(member => Code.ModelOf(member.SyntaxTree).GetDeclaredSymbol(member, Code.Cancellation) switch
        {
            IMethodSymbol method => [Code.ProcedureOf(method)],
            IPropertySymbol property => new[] { property.GetMethod, property.SetMethod }
                .OfType<IMethodSymbol>()
                .Select(part => Code.ProcedureOf(part)),
            INamedTypeSymbol type => type.GetMembers()
                .Where(part => part is IFieldSymbol or IPropertySymbol)
                .Select(Code.InitializerOf),
            _ => [],
        })
        .Append(Code.Compilation.GetEntryPoint(Code.Cancellation) is { } main ? Code.ProcedureOf(main) : null)
        .OfType<Procedure>().Distinct().ToList();

    private List<(Procedure, Carrier)> StoredBy(Procedure member) => Code.OnOwnBudget<List<(Procedure, Carrier)>>(
        () => [.. CallGraph.WithNested(member).SelectMany(MadeIn).Concat(Iterators(member))],
        otherwise: []);

    /// <summary>A call through an interface or a base class does not show that it makes an iterator.</summary>
    private IEnumerable<(Procedure, Carrier)> Iterators(Procedure member) =>
        member.Symbol is { } method && Code.IsIterator(method) && Contract.Bases(method).Any(Code.IsUserCode)
        && analysis.Footprints.Of(member).MayNeedLocks
            ? [(member, new Carrier(method.ReturnType))]
            : [];

    private IEnumerable<(Procedure, Carrier)> MadeIn(Procedure maker)
    {
        var makings = maker.Steps.Where(step => step.Code is { } code && analysis.Footprints.Of(code).MayNeedLocks).ToList();
        makings.RemoveAll(making =>
            maker.Steps.Any(step => step.Op is Op.Escape { How: Op.Escape.ToAnotherThread } && step.Subject == making.Target));
        var uses = makings.Count == 0 ? null : analysis.Usages.Within(maker);
        return makings.Where(making => maker.Steps.Any(step => LetsGo(step, making, uses!)))
            .SelectMany(making => CarriersAt(making.Site.Syntax).Select(carrier => (making.Code!, carrier))).ToList();
    }

    private static bool LetsGo(Step step, Step making, StepUses uses)
    {
        bool IsIt(Referent referent) => Referents.SiteOf(referent) == making;
        return step.Op switch
        {
            Op.Escape { How: Op.Escape.ToAnotherThread } => false,
            Op.Escape when step.Has(StepTraits.AfterTheEnd) => false,
            Op.Store or Op.Write or Op.Return => uses.Closure(step.Operands.OfType<Variable>()
                .SelectMany(operand => uses.Referents.Of(operand, step))).Any(IsIt),
            _ => uses.Of(step).Exists(use => IsIt(use.Target) && use.Kind switch
            {
                UseKind.Give or UseKind.Keep => true,

                // It is run behind an entry point, by a body that is judged without knowing it.
                UseKind.Run => step.Op is Op.Call && !use.IsOwed,
                _ => false,
            }),
        };
    }

    /// <summary>The value's own type, and that of an object which it is given to.</summary>
    private IEnumerable<Carrier> CarriersAt(SyntaxNode? syntax)
    {
        if (syntax is null)
        {
            return [];
        }

        var model = Code.ModelOf(syntax.SyntaxTree);
        var user = syntax.Parent is ArgumentSyntax { Parent.Parent: { } call } ? call : syntax.Parent!;
        var (handled, keepers) = model.GetOperation(user, Code.Cancellation) switch
        {
            IEventAssignmentOperation { EventReference: IEventReferenceOperation { Event: var source } } =>
                (source, new ITypeSymbol?[] { Code.IsUserCode(source) ? null : source.ContainingType }),
            IInvocationOperation invocation => (null, [invocation.Type, invocation.Instance?.Type]),
            IObjectCreationOperation creation => (null, [creation.Type]),
            ISimpleAssignmentOperation { Target: IMemberReferenceOperation member } => (null, [member.Instance?.Type]),
            _ => ((IEventSymbol?)null, Array.Empty<ITypeSymbol?>()),
        };

        // An event with accessors of its own keeps its handlers somewhere else.
        var isFieldLike = handled?.AddMethod?.IsImplicitlyDeclared == true;
        var info = model.GetTypeInfo(syntax, Code.Cancellation);
        return keepers.Append(info.Type).Append(info.ConvertedType).OfType<ITypeSymbol>()
            .Select(type => new Carrier(type, isFieldLike ? handled : null));
    }
}
