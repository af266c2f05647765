using System.Runtime.CompilerServices;
using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Lowering;

/// <summary>Lowers expressions. One of a kind that it does not know is taken to do no more than its operands do.</summary>
internal sealed class Expressions(StepWriter writer)
{
    private readonly Dictionary<CaptureId, Value> captured = [];
    private readonly Dictionary<CaptureId, IOperation> targets = [];
    private readonly List<(SyntaxNode Syntax, Variable Flag)> conditions = [];

    /// <summary>The captures that several branches set, as those of <c>?:</c> do.</summary>
    private Dictionary<CaptureId, Variable> Joined => field ??= writer.Graph.Blocks.SelectMany(block => block.Operations)
        .OfType<IFlowCaptureOperation>().GroupBy(capture => capture.Id).Where(same => same.Skip(1).Any())
        .ToDictionary(same => same.Key, _ => new Variable());

    private Accesses Accesses => field ??= new Accesses(writer, this);

    public UnboundCalls Unbound => field ??= new UnboundCalls(writer, this, Accesses);

    public Calls Calls => field ??= new Calls(writer, this, Accesses);

    public Value Evaluate(IOperation? operation)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        switch (operation)
        {
            case null or INameOfOperation:
                return Value.None;
            case { ConstantValue: { HasValue: true, Value: var constant } }:
                return constant is null or bool ? new() { Truth = new(constant is true) } : Value.None;
            case IDefaultValueOperation:
                return new() { Truth = new(false) };
            case IConversionOperation conversion:
                return Evaluate(conversion.Operand);
            case IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance }:
                return new() { Place = writer.Member.This };
            case ITypeOfOperation type:
                return new() { Place = Place.Of(Root.Static, type.TypeOperand) };
            case IFlowCaptureOperation capture:
                return Capture(capture);
            case IFlowCaptureReferenceOperation reference:
                return targets.TryGetValue(reference.Id, out var target) ? Evaluate(target)
                    : captured.TryGetValue(reference.Id, out var value) ? value
                    : Value.None;
            case ILocalReferenceOperation or IParameterReferenceOperation or IMemberReferenceOperation
                or IArrayElementReferenceOperation:
                return Accesses.Read(operation);
            case IAssignmentOperation assignment:
                return Accesses.Assign(assignment);
            case IIncrementOrDecrementOperation increment:
                return Accesses.Adjust(increment.Target, null);
            case IInvocationOperation invocation:
                return Calls.Invoke(invocation);
            case IObjectCreationOperation creation:
                return Calls.Create(creation);
            case IEventAssignmentOperation subscription:
                Calls.Callback(subscription.HandlerValue, Evaluate(subscription.HandlerValue), subscription.Adds
                    ? Start.Detached
                    : Start.Unknown);
                return Value.None;
            case IDelegateCreationOperation creation:
                return Calls.MakeDelegate(creation.Target);
            case IAwaitOperation wait:
                return Await(wait);
            case IReturnOperation:
                writer.Function.IsIterator = true;
                break;
            case IUnaryOperation { OperatorKind: UnaryOperatorKind.Not } not:
                return Test(not.Operand, expected: false);
            case IIsNullOperation test:
                return Test(test.Operand, expected: false);
            case IIsPatternOperation test when Expected(test.Pattern) is { } expected:
                return Test(test.Value, expected);
            case IIsPatternOperation { Pattern: IDeclarationPatternOperation { DeclaredSymbol: { } declared } } test:
                var tested = Evaluate(test.Value);
                writer.Assign(writer.Member.VariableOf(declared), tested, test.Syntax);
                return Value.From(tested.Inputs);
            case IInvalidOperation invalid when Unbound.Lower(invalid, Use.Inspect, Value.None) is { } guessed:
                return guessed;
            case IBinaryOperation binary:
                return Compare(binary);
        }

        return Operands(operation);
    }

    /// <summary>What is assigned when the operation is.</summary>
    public IOperation Target(IOperation operation) =>
        operation is IFlowCaptureReferenceOperation reference && targets.TryGetValue(reference.Id, out var target)
            ? target
            : operation;

    /// <summary>
    /// A condition with no call in it is taken to come out the same each time, as around a lock that is optional.
    /// </summary>
    public Truth TruthOf(IOperation condition, Value value)
    {
        if (value.Truth is not { Constant: null, Flag: null } || !IsOptionalLocking(condition.Syntax))
        {
            return value.Truth;
        }

        var flag = conditions.Find(known => SyntaxFactory.AreEquivalent(known.Syntax, condition.Syntax)).Flag;
        if (flag is null)
        {
            conditions.Add((condition.Syntax, flag = new Variable()));
        }

        return new(Flag: flag);
    }

    private static bool IsOptionalLocking(SyntaxNode condition) =>
        condition.FirstAncestorOrSelf<StatementSyntax>() is IfStatementSyntax { Statement: var then }
        && (then is BlockSyntax { Statements: [var first, ..] } ? first : then) is ExpressionStatementSyntax
        {
            Expression: InvocationExpressionSyntax or AwaitExpressionSyntax,
        }
        && !condition.DescendantNodesAndSelf().Any(node => node is InvocationExpressionSyntax);

    private static bool? Expected(IPatternOperation pattern) => pattern switch
    {
        IConstantPatternOperation constant => Expected(constant.Value),
        INegatedPatternOperation negated => !Expected(negated.Pattern),
        _ => null,
    };

    private static bool? Expected(IOperation operand) =>
        operand.Unconverted() is { ConstantValue: { HasValue: true, Value: (null or bool) and var constant } }
            ? constant is true
            : null;

    private Value Operands(IOperation operation)
    {
        var inputs = ImmutableArray<Variable>.Empty;
        foreach (var operand in operation.ChildOperations)
        {
            var value = Evaluate(operand);
            if (operation is not IExpressionStatementOperation)
            {
                Calls.Share(value, operand.Syntax);
            }

            if (operation.Syntax is SpreadElementSyntax)
            {
                value = Accesses.UseContents(value, Use.Inspect, operand.Syntax, []);
            }

            inputs = inputs.Length < Limits.Checker.Facts ? inputs.AddRange(value.Inputs) : inputs;
        }

        return Value.From(inputs);
    }

    private Value Test(IOperation operand, bool expected)
    {
        var value = Evaluate(operand);

        // An optional lock is taken to be there. Where it is null, it is neither taken nor released.
        var truth = value.Place is { IsMember: true } && LockTable.Knows(operand.Unconverted()!.Type) ? new(true) : value.Truth;
        return new() { Truth = expected ? truth : truth.Not, Inputs = value.Inputs };
    }

    private Value Compare(IBinaryOperation binary)
    {
        var isEquality = binary.OperatorKind is BinaryOperatorKind.Equals or BinaryOperatorKind.NotEquals;
        if (isEquality && (Expected(binary.RightOperand) ?? Expected(binary.LeftOperand)) is { } expected)
        {
            var operand = Expected(binary.RightOperand) is null ? binary.RightOperand : binary.LeftOperand;
            return Test(operand, expected == (binary.OperatorKind == BinaryOperatorKind.Equals));
        }

        var (left, right) = (Evaluate(binary.LeftOperand), Evaluate(binary.RightOperand));
        return Value.From(left.Inputs.Length < Limits.Checker.Facts ? left.Inputs.AddRange(right.Inputs) : left.Inputs);
    }

    private Value Capture(IFlowCaptureOperation capture)
    {
        var syntax = capture.Value.Syntax;
        var isTarget = (syntax.Parent as AssignmentExpressionSyntax)?.Left == syntax
            || syntax.Parent is ArgumentSyntax { RefKindKeyword.RawKind: not 0 };
        if (Joined.TryGetValue(capture.Id, out var variable))
        {
            writer.Assign(variable, Evaluate(capture.Value), syntax);
            captured[capture.Id] = Value.Of(variable);
        }
        else if (isTarget && capture.Value is not IFlowCaptureReferenceOperation)
        {
            targets[capture.Id] = capture.Value;
        }
        else
        {
            var value = Evaluate(capture.Value);
            captured[capture.Id] = value.Place is null ? value with { Place = Place.Of(capture.Value) } : value;
        }

        return Value.None;
    }

    private Value Await(IAwaitOperation wait)
    {
        var task = Evaluate(wait.Operation);
        if (task.IsSettled)
        {
            return task with { IsSettled = false };
        }

        writer.Emit(new Step.Await(wait.Syntax));
        return Value.From(task.Inputs);
    }
}
