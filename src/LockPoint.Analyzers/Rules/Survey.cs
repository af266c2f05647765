using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>A read of a guarded property or of a guarded collection.</summary>
internal sealed record GuardedRead(IOperation Operation, IOperation? Instance)
{
    public SyntaxNode Syntax => Operation.Syntax;
}

/// <summary>One quick pass over a member's operations. Most members show nothing, and cost no more than this.</summary>
internal sealed class Survey(Compilation compilation, ISymbol owner)
{
    public List<GuardedRead> Reads { get; } = [];

    /// <summary>Whether the member itself writes guarded state.</summary>
    public bool Writes { get; private set; }

    /// <summary>The methods that it calls which may be helpers, or have a contract.</summary>
    public HashSet<IMethodSymbol> Callees { get; } = new(SymbolEqualityComparer.Default);

    public List<SerializedValue> Serialized { get; } = [];

    public List<IInvocationOperation> Runs { get; } = [];

    public List<IInvocationOperation> Enlistments { get; } = [];

    public List<IInvocationOperation> Waits { get; } = [];

    public List<IInvocationOperation> Clones { get; } = [];

    public List<ICatchClauseOperation> Catches { get; } = [];

    /// <summary>The lambdas and local functions, which may have attributes.</summary>
    public List<IMethodSymbol> Functions { get; } = [];

    /// <summary>Whether only its callees could concern a rule.</summary>
    public bool OnlyCalls => Reads.Count + Serialized.Count + Runs.Count + Clones.Count == 0 && !Writes && !MentionsHandle;

    private bool MentionsHandle { get; set; }

    public void Visit(IOperation root)
    {
        foreach (var operation in root.DescendantsAndSelf())
        {
            switch (operation.Kind)
            {
                case OperationKind.PropertyReference:
                    VisitProperty((IPropertyReferenceOperation)operation);
                    break;
                case OperationKind.ImplicitIndexerReference
                    when (IImplicitIndexerReferenceOperation)operation is { Instance: var list } && list.Type.IsGuardedCollection():
                    Note(operation, list, operation.IsAssigned());
                    break;
                case OperationKind.Spread when (ISpreadOperation)operation is { Operand: var items } && items.Type.IsGuardedCollection():
                    // The compiler asks for the count, and then for the elements.
                    Reads.AddRange([new(operation, items), new(operation, Instance: null)]);
                    break;
                case OperationKind.Invocation:
                    VisitCall((IInvocationOperation)operation);
                    break;
                case OperationKind.MethodReference when (IMethodReferenceOperation)operation is var group:
                    VisitMethod(group, group.Instance, group.Method);
                    break;
                case OperationKind.ObjectCreation when (IObjectCreationOperation)operation is { Constructor: { } constructor } creation:
                    VisitMethod(creation, null, constructor);
                    Serialized.AddRange(Serialization.OfCall(creation, constructor, creation.Arguments));
                    break;
                case OperationKind.Return:
                    Serialized.AddRange(Serialization.OfReturn((IReturnOperation)operation, owner, compilation));
                    break;
                case OperationKind.ParameterReference:
                    MentionsHandle |= operation.Type.IsTransaction();
                    break;
                case OperationKind.CatchClause:
                    Catches.Add((ICatchClauseOperation)operation);
                    break;
                case OperationKind.LocalFunction or OperationKind.AnonymousFunction:
                    Functions.Add((operation as ILocalFunctionOperation)?.Symbol ?? ((IAnonymousFunctionOperation)operation).Symbol);
                    break;
            }
        }
    }

    private void VisitProperty(IPropertyReferenceOperation reference)
    {
        var property = reference.Property;
        if (!MayBeMarked(property))
        {
            return;
        }

        var isGuarded = property.ContainingType.HasGuardedUses()
            ? GuardedCollections.UseOf(property.GetMethod!) != GuardedUse.Nothing
            : property.IsGuarded();
        if (isGuarded)
        {
            Note(reference, reference.Instance, reference.IsAssigned());
        }
        else if (!property.IsAutoProperty() || property.CanBeOverridden())
        {
            Callees.UnionWith(new[] { property.GetMethod, reference.IsAssigned() ? property.SetMethod : null }.OfType<IMethodSymbol>());
        }
    }

    private void VisitCall(IInvocationOperation call)
    {
        var method = call.TargetMethod;
        if (method.IsRun())
        {
            Runs.Add(call);
        }
        else if (method.Name == Flow.Lowering.TransactionCalls.Enlist && method.ContainingType.IsTransaction())
        {
            Enlistments.Add(call);
        }
        else if (method.Name == nameof(Flow.Events.HandleUse.WaitUntil) && method.ContainingType.IsTransaction())
        {
            Waits.Add(call);
        }
        else if (method is { Name: nameof(MemberwiseClone), ContainingType.SpecialType: SpecialType.System_Object })
        {
            Clones.Add(call);
        }
        else
        {
            VisitMethod(call, call.Instance, method);
            Serialized.AddRange(Serialization.OfCall(call, method, call.Arguments));
        }
    }

    private void VisitMethod(IOperation operation, IOperation? instance, IMethodSymbol method)
    {
        if (!method.ContainingType.HasGuardedUses())
        {
            if (MayBeMarked(method) && method.MethodKind is not (MethodKind.LocalFunction or MethodKind.DelegateInvoke))
            {
                Callees.Add(method.OriginalDefinition);
            }
        }
        else if (GuardedCollections.UseOf(method) is > GuardedUse.Nothing and <= GuardedUse.WritesAll and var use)
        {
            Note(operation, instance, writes: use is GuardedUse.WritesKey or GuardedUse.WritesAll);
        }
    }

    private void Note(IOperation operation, IOperation? instance, bool writes)
    {
        Writes |= writes;
        Reads.AddRange(writes ? [] : [new GuardedRead(operation, instance)]);
    }

    /// <summary>Reading the attributes of the standard library's members would cost more than all the rest.</summary>
    private bool MayBeMarked(ISymbol member) => member.ContainingAssembly is { } assembly
        && (ReferenceEquals(assembly, compilation.Assembly) || !assembly.Name.StartsWith("System.", StringComparison.Ordinal));
}
