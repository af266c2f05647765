using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>A use of a guarded property or of a guarded dictionary.</summary>
internal sealed record GuardedAccess(IOperation Operation, IOperation? Instance, string Member, bool Writes)
{
    public SyntaxNode Syntax => Operation.Syntax;
}

/// <summary>One quick pass over a member's operations. Most members show nothing, and cost no more than this.</summary>
internal sealed class Survey(Compilation compilation)
{
    public List<GuardedAccess> Accesses { get; } = [];

    /// <summary>The calls of methods that may have a contract.</summary>
    public List<IOperation> Calls { get; } = [];

    public List<IInvocationOperation> Runs { get; } = [];

    public List<IInvocationOperation> Enlistments { get; } = [];

    public List<ICatchClauseOperation> Catches { get; } = [];

    /// <summary>The lambdas and local functions that have attributes.</summary>
    public List<IMethodSymbol> Functions { get; } = [];

    public bool IsEmpty => Accesses.Count + Calls.Count + Runs.Count == 0 && !MentionsHandle;

    private bool MentionsHandle { get; set; }

    public void Visit(IOperation root)
    {
        foreach (var operation in root.DescendantsAndSelf())
        {
            switch (operation.Kind)
            {
                case OperationKind.PropertyReference when ((IPropertyReferenceOperation)operation).Property is { IsStatic: false, ContainingType: { IsValueType: false, SpecialType: SpecialType.None } } property:
                    if (property.ContainingType.IsGuardedDictionary() ? Dictionaries.UseOf(property.GetMethod!) != DictionaryUse.Nothing : MayBeMarked(property) && property.IsGuarded())
                    {
                        Accesses.Add(new(operation, ((IPropertyReferenceOperation)operation).Instance, property.IsIndexer ? "the indexer" : property.Name, operation.IsAssigned()));
                    }

                    break;
                case OperationKind.Invocation when ((IInvocationOperation)operation).TargetMethod is var method:
                    VisitCall((IInvocationOperation)operation, method);
                    break;
                case OperationKind.MethodReference when (IMethodReferenceOperation)operation is var group:
                    VisitDictionaryUse(group, group.Instance, group.Method);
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

    private void VisitCall(IInvocationOperation call, IMethodSymbol method)
    {
        if (method.IsRun())
        {
            Runs.Add(call);
        }
        else if (method.Name == Flow.Events.Step.Enlists && method.ContainingType.IsTransaction())
        {
            Enlistments.Add(call);
        }
        else if (!VisitDictionaryUse(call, call.Instance, method) && MayHaveContract(method))
        {
            Calls.Add(call);
        }
    }

    private bool VisitDictionaryUse(IOperation operation, IOperation? instance, IMethodSymbol method)
    {
        if (!method.ContainingType.IsGuardedDictionary() || Dictionaries.UseOf(method) is not (> DictionaryUse.Nothing and <= DictionaryUse.WritesAll and var use))
        {
            return false;
        }

        Accesses.Add(new(operation, instance, method.Name, use is DictionaryUse.WritesKey or DictionaryUse.WritesAll));
        return true;
    }

    /// <summary>Reading the attributes of the standard library's members would cost more than all the rest.</summary>
    private bool MayBeMarked(ISymbol member) =>
        member.ContainingAssembly is { } assembly && (ReferenceEquals(assembly, compilation.Assembly) || !assembly.Name.StartsWith("System.", StringComparison.Ordinal));

    private bool MayHaveContract(IMethodSymbol method) =>
        MayBeMarked(method) && (!method.GetAttributes().IsEmpty || method.IsOverride || (!method.IsStatic && !method.ContainingType.AllInterfaces.IsEmpty))
        && (method.ContainingType.TypeKind == TypeKind.Interface || method.ContainingType.IsResource() || method.Parameters.Any(parameter => parameter.Type.IsResource()));
}
