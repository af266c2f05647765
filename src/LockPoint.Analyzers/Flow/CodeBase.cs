using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Lowering;
using LockPoint.Analyzers.Flow.Summaries;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow;

/// <summary>
/// The procedures of one compilation and of the projects it refers to, each lowered on first use.
/// It is not thread-safe: all work on it goes through <see cref="Use"/>.
/// </summary>
internal sealed class CodeBase
{
    private readonly object gate = new();
    private readonly SummaryReader summaries;
    private readonly Dictionary<SyntaxTree, SemanticModel> models = [];
    private readonly Dictionary<IAssemblySymbol, bool> userAssemblies = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ISymbol, Procedure?> procedures = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<IMethodSymbol, ImmutableArray<Contract>> contracts = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<IMethodSymbol, Callee>[] callees =
        [new(SymbolEqualityComparer.Default), new(SymbolEqualityComparer.Default)];

    public CodeBase(Compilation compilation)
    {
        Compilation = compilation;
        Hierarchy = new Hierarchy(compilation.UserAssemblies().Prepend(compilation.Assembly));
        Keys = new Keys(compilation, Hierarchy, ParentOfCollection, HasNoSetter);
        summaries = new SummaryReader(this);
        Helpers = new Helpers(this);
        Callbacks = new Callbacks(this);
    }

    public Compilation Compilation { get; }

    public Hierarchy Hierarchy { get; }

    public Helpers Helpers { get; }

    public Callbacks Callbacks { get; }

    public Keys Keys { get; }

    public Budget Budget { get; private set; } = new(default);

    public CancellationToken Cancellation => Budget.Cancellation;

    /// <summary>Does the work for one member, on a budget of its own.</summary>
    public T Use<T>(Func<T> work, CancellationToken cancellation)
    {
        lock (gate)
        {
            Budget = new Budget(cancellation);
            return work();
        }
    }

    /// <summary>Does work for another member in the middle of that.</summary>
    public T OnOwnBudget<T>(Func<T> work, T otherwise)
    {
        var outer = Budget;
        try
        {
            return Use(work, outer.Cancellation);
        }
        catch (Exception error) when (Budget.IsExceeded(error))
        {
            return otherwise;
        }
        finally
        {
            Budget = outer;
        }
    }

    public SemanticModel ModelOf(SyntaxTree tree)
    {
        if (!models.TryGetValue(tree, out var model))
        {
#pragma warning disable RS1030 // A helper may stand in any file.
            models[tree] = model = Compilation.GetSemanticModel(tree);
#pragma warning restore RS1030
        }

        return model;
    }

    /// <summary>Whether the symbol's project knows of LockPoint, and so may touch guarded state.</summary>
    public bool IsUserCode(ISymbol symbol)
    {
        if (symbol.ContainingAssembly is not { } assembly)
        {
            return false;
        }

        if (!userAssemblies.TryGetValue(assembly, out var uses))
        {
            userAssemblies[assembly] = uses = IsOwn(symbol) || assembly.RefersToLockPoint()
                || assembly.Modules.Any(module => module.ReferencedAssemblySymbols.Any(Symbols.RefersToLockPoint));
        }

        return uses;
    }

    public bool IsOwn(ISymbol symbol) => SymbolEqualityComparer.Default.Equals(symbol.ContainingAssembly, Compilation.Assembly);

    /// <summary>
    /// Whether another project's method is known to do nothing with locks, and so is library code like any other.
    /// </summary>
    public bool IsInertElsewhere(IMethodSymbol method) =>
        !IsOwn(method)
        && !method.CanBeOverridden()
        && method.MethodKind != MethodKind.Constructor
        && !method.ContainingType.IsAnyRecord()
        && !Transactions.IsGenerated(method)
        && summaries.IsInert(method.OriginalDefinition);

    public ImmutableArray<Contract> ContractsOf(IMethodSymbol method)
    {
        method = method.OriginalDefinition;
        if (!contracts.TryGetValue(method, out var found))
        {
            contracts[method] = found = IsUserCode(method) ? Contract.Of(method) : [];
        }

        return found;
    }

    /// <inheritdoc cref="KeyedTypes.NamingParameters"/>
    public long NamingParameters(IMethodSymbol constructor) =>
        IsOwn(constructor) ? KeyedTypes.NamingParameters(constructor) : DeclarationFacts.Read(constructor, summaries);

    public Callee CalleeOf(IMethodSymbol method, bool isVirtual)
    {
        method = method.OriginalDefinition;
        isVirtual &= method.CanBeOverridden();
        var known = callees[isVirtual ? 1 : 0];
        if (!known.TryGetValue(method, out var callee))
        {
            var name = (method.AssociatedSymbol ?? method).Name;
            callee = new Callee(name, () => Resolve(method, isVirtual)) { Symbol = method, IsVirtual = isVirtual };
            known[method] = callee;
        }

        return callee;
    }

    /// <summary>The code of a member of this project, or null if it has none.</summary>
    /// <param name="member">A method, or a field or property with an initializer.</param>
    /// <param name="root">Its operations, if they are at hand.</param>
    public Procedure? ProcedureOf(ISymbol member, IOperation? root = null)
    {
        member = (member as IMethodSymbol)?.PartialImplementationPart ?? member;
        if (!procedures.TryGetValue(member, out var procedure))
        {
            root ??= member.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax(Cancellation) is { } syntax
                ? ModelOf(syntax.SyntaxTree).GetOperation(syntax, Cancellation)
                : null;
            var hasCode = root is { Parent: null } || member is IMethodSymbol { MethodKind: MethodKind.Constructor };
            procedures[member] = procedure = hasCode ? MethodLowering.Lower(this, member, root) : null;
        }

        return procedure;
    }

    /// <summary>The code of a field's or a property's initializer, if it has one in this project.</summary>
    public Procedure? InitializerOf(ISymbol member)
    {
        var found = member.DeclaringSyntaxReferences
            .Select(part => part.GetSyntax(Cancellation).ChildNodes().OfType<EqualsValueClauseSyntax>().FirstOrDefault())
            .FirstOrDefault(initializer => initializer is not null && Compilation.ContainsSyntaxTree(initializer.SyntaxTree));
        return found is not null && ModelOf(found.SyntaxTree).GetOperation(found, Cancellation) is { } root
            ? ProcedureOf(member, root)
            : null;
    }

    /// <summary>Whether the method's body runs only as its result is enumerated.</summary>
    public bool IsIterator(IMethodSymbol method)
    {
        if (!LibraryTypes.IsLazySequence(method.ReturnType))
        {
            return false;
        }

        if (IsOwn(method))
        {
            var declaration = (method.PartialImplementationPart ?? method).DeclaringSyntaxReferences.FirstOrDefault();
            return Transactions.IsIterator(declaration?.GetSyntax());
        }

        return summaries.Find(method.OriginalDefinition) is { } summary
            && summary.Steps.Any(step => step.Op is Op.Unknown { Provenance: Provenance.Yielded });
    }

    /// <summary>Whether another project has a summary of the method.</summary>
    public bool HasSummary(IMethodSymbol method) => summaries.TextOf(method.ContainingAssembly, method.Id()) is not null;

    /// <summary>A call of an entry point as a procedure, for the projects that cannot see its body.</summary>
    public Procedure ProcedureOfEntryPoint(IMethodSymbol entry)
    {
        var procedure = new Procedure(entry.Name, null) { Symbol = entry, IsAsync = entry.ReturnType.IsTask() };
        var builder = new StepBuilder(procedure, Keys);
        procedure.Parameters.Add(builder.Temporary(entry.ContainingType));
        procedure.Parameters.AddRange(entry.Parameters.Select(parameter => builder.Temporary(parameter.Type)));
        builder.MoveTo(builder.Entry);
        var callee = new Callee(entry.Name, () => Resolve(entry, isVirtual: false));
        var call = builder.Compute(new Op.Call(callee), entry.ReturnType, [.. procedure.Parameters]);
        builder.Emit(new Op.Return(), null, call.Target);
        builder.Finish();
        return procedure;
    }

    /// <summary>Another project's private setter is invisible, so it has to say where there is none.</summary>
    private bool HasNoSetter(ISymbol property) =>
        IsOwn(property) || !IsUserCode(property) || DeclarationFacts.Read(property, summaries) == DeclarationFacts.HasNoSetter;

    private CollectionParent ParentOfCollection(ISymbol member) => IsOwn(member)
        ? CollectionMembers.ParentOf(member, ModelOf)
        : (CollectionParent)DeclarationFacts.Read(member, summaries);

    private bool IsExported(IMethodSymbol method) =>
        Compilation.Options.OutputKind == OutputKind.DynamicallyLinkedLibrary
        && method.IsVisibleOutside(includeInternal: false);

    private Dispatch Resolve(IMethodSymbol method, bool isVirtual)
    {
        var targets = ImmutableArray.CreateBuilder<Target>();
        var unseen = isVirtual && (!IsOwn(method) || IsExported(method)) ? Unseen.Overrides : Unseen.Nothing;
        foreach (var reached in isVirtual ? Hierarchy.Implementations(method) : [method])
        {
            // A declared entry point has a summary of its own, as its body may be private.
            var body = !IsOwn(reached) && summaries.Find(reached) is not null ? null : EntryPoints.BodyOf(reached);
            var bodies = body is null ? [reached]
                : isVirtual || body.IsAbstract || !reached.CanBeOverridden() ? Hierarchy.Implementations(body)
                : [body];
            foreach (var run in bodies)
            {
                var procedure = CodeOf(run);
                if (procedure is not null)
                {
                    targets.Add(new Target(procedure, body is null ? -1 : Transactions.HandleIndex(body) + 1));
                }
                else
                {
                    var isInert = !IsUserCode(run) || (IsOwn(run) ? !run.IsExtern : summaries.IsInert(run));
                    unseen = (Unseen)Math.Max((int)unseen, (int)(isInert ? Unseen.Inert : Unseen.Body));
                }
            }
        }

        return new Dispatch([.. targets.Distinct()], isVirtual && !Hierarchy.Implementations(method).Any() ? Unseen.Body : unseen);
    }

    private Procedure? CodeOf(IMethodSymbol method)
    {
        if (method.AssociatedSymbol is IPropertySymbol property
            && (property.IsGuarded() || (IsOwn(method) && property.IsAutoProperty())))
        {
            return FieldAccessor(method, property);
        }

        return IsOwn(method) ? ProcedureOf(method) : summaries.Find(method);
    }

    /// <summary>A guarded or automatic property that is reached through an interface or a base class.</summary>
    private Procedure FieldAccessor(IMethodSymbol accessor, IPropertySymbol property)
    {
        var procedure = new Procedure(property.Name, null) { Symbol = accessor };
        var builder = new StepBuilder(procedure, Keys);
        var reads = accessor.MethodKind == MethodKind.PropertyGet;
        var (receiver, value) = (builder.Temporary(property.ContainingType), builder.Temporary(property.Type));
        procedure.Parameters.AddRange(reads ? [receiver] : [receiver, value]);
        builder.MoveTo(builder.Entry);
        var member = Keys.Of(property);
        _ = reads ? builder.Emit(member.Reading, value, receiver) : builder.Emit(member.Writing, null, receiver, value);
        builder.Emit(new Op.Return(), null, value);
        builder.Finish();
        return procedure;
    }
}
