using System.Reflection;
using LockPoint.Analyzers.Flow.Graphs;
using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.FlowAnalysis;

namespace LockPoint.Checker.Lowering;

/// <summary>Lowers the blocks and branches of one function, and appends steps to its graph.</summary>
internal sealed class StepWriter(MemberLowering member, Function function, ControlFlowGraph graph)
    : GraphWalk<Step>(graph, new Step.Throw(function.Syntax, isInFlight: true))
{
    private readonly Dictionary<SyntaxNode, ImmutableArray<Variable>> conditions = [];
    private Func<Step?> handler = () => null;
    private Step? last;

    public MemberLowering Member { get; } = member;

    public Function Function { get; } = function;

    public ControlFlowGraph Graph { get; } = graph;

    private Expressions Expressions => field ??= new Expressions(this);

    public ImmutableArray<Step> Write()
    {
        var entry = last = Label();
        var symbol = Function.Symbol;
        if (symbol.MethodImplementationFlags.HasFlag(MethodImplAttributes.Synchronized))
        {
            // Its scope is never disposed of, and nobody is blamed for that.
            var scope = new Variable();
            var subject = symbol.IsStatic ? Place.Of(Root.Static, symbol.ContainingType) : Member.This;
            Emit(new Step.Locking(Function.Syntax, subject, new LockUse(LockKind.Monitor, Verb.Scope)) { Result = scope });
            Emit(new Step.Escape(Function.Syntax, scope));
        }

        Run();
        return entry.Number();
    }

    public void Emit(Step step)
    {
        Member.Budget.Spend();
        if (step is Step.Waiting or Step.Await or Step.MayThrow or Step.Throw)
        {
            step.Handler = handler();
        }

        last?.Next = step;
        last = step is Step.Return or Step.Throw ? null : step;
    }

    /// <summary>Any code may throw, which matters only where something catches it or cleans up.</summary>
    public void MayThrow(SyntaxNode syntax)
    {
        if (last is not Step.MayThrow && handler() is not null)
        {
            Emit(new Step.MayThrow(syntax, isMeantTo: false));
        }
    }

    public void Assign(Variable target, Value value, SyntaxNode syntax)
    {
        target.MayBeScope |= value.Truth.Flag?.MayBeScope == true;
        Emit(new Step.Assign(syntax, value.Truth) { Result = target, Inputs = value.Inputs });
    }

    protected override Step Label() => new Step.Jump(Function.Syntax);

    protected override void MoveTo(Step label) => last = label;

    protected override void GoTo(Step? label)
    {
        last?.Next = label;
        last = null;
    }

    protected override void Lower(BasicBlock block, Func<Step?> handler)
    {
        this.handler = handler;
        foreach (var operation in block.Operations)
        {
            Expressions.Evaluate(operation);
        }
    }

    protected override void Test(IOperation condition, Step otherwise)
    {
        // The graph splits a || b in two, but both halves decide.
        var whole = condition.Syntax;
        while (whole.Parent?.Kind() is SyntaxKind.LogicalAndExpression or SyntaxKind.LogicalOrExpression
            or SyntaxKind.LogicalNotExpression or SyntaxKind.ParenthesizedExpression)
        {
            whole = whole.Parent;
        }

        var value = Expressions.Evaluate(condition);
        var inputs = whole == condition.Syntax ? value.Inputs
            : conditions[whole] = conditions.TryGetValue(whole, out var earlier) ? earlier.AddRange(value.Inputs)
            : value.Inputs;
        Emit(new Step.Branch(condition.Syntax, Expressions.TruthOf(condition, value)) { Inputs = inputs, Else = otherwise });
    }

    protected override void SetResult(IOperation value)
    {
        var result = Expressions.Evaluate(value);
        var isFromUnderLock = value.Syntax.Ancestors().Any(node => node is LockStatementSyntax);
        if (result.Contents is { } contents && (contents != result.Place || (isFromUnderLock && contents.Symbol.IsFixed())))
        {
            Emit(new Step.Access(value.Syntax, contents, Use.Inspect) { IsDeferred = true });
        }

        Assign(Function.Result, result, value.Syntax.Parent as ReturnStatementSyntax ?? value.Syntax);
    }

    protected override void Return() => Emit(new Step.Return(Function.Syntax));

    protected override void Throw(IOperation? value)
    {
        if (value is not null)
        {
            Expressions.Evaluate(value);
        }

        Emit(value is null
            ? new Step.Throw(Function.Syntax, isInFlight: true)
            : new Step.Throw(value.Syntax.Parent is ThrowStatementSyntax or ThrowExpressionSyntax ? value.Syntax.Parent
            : value.Syntax));
    }

    protected override Step Catch(ITypeSymbol? type, Step matched, Step otherwise) =>
        type is null or { SpecialType: SpecialType.System_Object }
            or { Name: nameof(Exception), BaseType.SpecialType: SpecialType.System_Object }
            ? matched
            : new Step.Jump(Function.Syntax) { Next = matched, Else = otherwise };
}
