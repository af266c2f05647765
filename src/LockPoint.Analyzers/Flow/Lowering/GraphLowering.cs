using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Graphs;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the blocks and branches of Roslyn's graph to steps.</summary>
internal sealed class GraphLowering(ControlFlowGraph graph, StepBuilder builder, ExpressionLowering expressions)
    : GraphWalk<Step>(graph, new Step(new Op.Rethrow()))
{
    private readonly Variable result = builder.Temporary(builder.Procedure.Symbol?.ReturnType);

    protected override Step Label() => StepBuilder.Label();

    protected override void MoveTo(Step label) => builder.MoveTo(label);

    protected override void GoTo(Step? label) => builder.GoTo(label);

    protected override void Lower(BasicBlock block, Func<Step?> handler)
    {
        builder.Handler = handler;
        foreach (var operation in block.Operations)
        {
            expressions.Evaluate(operation);
        }
    }

    protected override void Test(IOperation condition, Step otherwise) => expressions.Test(condition, otherwise);

    protected override void SetResult(IOperation value) => builder.Assign(result, Evaluate(value));

    protected override void Return()
    {
        builder.Syntax = null;
        builder.Emit(new Op.Return(), null, result);
    }

    protected override void Throw(IOperation? value)
    {
        Evaluate(value);
        var thrown = value.Unconverted() as IObjectCreationOperation;
        builder.Emit(new Op.Throw(thrown is null ? null : builder.Keys.Of(thrown.Type)));
    }

    protected override Step Catch(ITypeSymbol? type, Step matched, Step otherwise)
    {
        var key = builder.Keys.Of(type);
        return key.Id is "" or "T:System.Exception" && type is not ITypeParameterSymbol
            ? matched
            : new Step(new Op.Catch(key)) { Next = matched, Else = otherwise };
    }

    private Variable? Evaluate(IOperation? value)
    {
        var variable = value is null ? null : expressions.Evaluate(value);
        builder.Syntax = value?.Syntax;
        return variable;
    }
}
