using LockPoint.Analyzers.Flow.Events;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>
/// A call whose receiver and arguments have been evaluated. Index 0 is the receiver, and the rest follow the
/// parameters.
/// </summary>
internal sealed record CallSite(IMethodSymbol Method, ITypeSymbol? Type, Variable?[] Values)
{
    public IOperation?[] Operations { get; init; } = [];

    public Variable?[] Outputs { get; init; } = [];

    public bool IsVirtual { get; init; }

    public IOperation? OperationAt(int index) => index < Operations.Length ? Operations[index] : null;

    public string? TextAt(int index) =>
        OperationAt(index) is IInstanceReferenceOperation ? "this" : OperationAt(index)?.Syntax.ToString();
}
