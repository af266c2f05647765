using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Appends steps to one procedure's graph.</summary>
internal sealed class StepBuilder(Procedure procedure, Keys keys)
{
    private Step? last;
    private int count;

    public Procedure Procedure { get; } = procedure;

    public Keys Keys { get; } = keys;

    public Step Entry { get; } = Label();

    /// <summary>The syntax that new steps come from.</summary>
    public SyntaxNode? Syntax { get; set; }

    /// <summary>Makes, when first asked, the step that an exception from the new steps goes to.</summary>
    public Func<Step?> Handler { get; set; } = () => null;

    public static Step Label() => new(new Op.Jump());

    public Variable Temporary(TypeKey? type = null) => new(Procedure, null, type ?? TypeKey.Other);

    public Variable Temporary(ITypeSymbol? type) => Temporary(Keys.Of(type));

    /// <summary>Continues at a label.</summary>
    public void MoveTo(Step label) => last = label;

    public void GoTo(Step? label)
    {
        last?.Next = label;
        last = null;
    }

    /// <summary>Falls through into a label and continues there.</summary>
    public void Join(Step label)
    {
        GoTo(label);
        MoveTo(label);
    }

    public Step Emit(Op op, Variable? target = null, params Variable?[] operands)
    {
        if (++count > Limits.Steps)
        {
            throw new InsufficientExecutionStackException();
        }

        var step = new Step(op) { Target = target, Operands = operands, Site = new Site(Syntax) };
        foreach (var operand in operands)
        {
            Note(operand, assigns: false);
        }

        Note(target, assigns: true);
        var isUse = op is Op.Access or Op.Require or Op.LockCall or (Op.Running and not Op.Opaque);
        if (op is Op.Raising or Op.Load or Op.Opaque || (isUse && op is not (Op.Downgrade or Op.Unlock)))
        {
            step.Handler = Handler();
        }

        step.Traits = isUse ? Conditions(Syntax) : StepTraits.None;
        last?.Next = step;
        last = op is Op.Return or Op.Throw or Op.Rethrow ? null : step;
        return step;
    }

    /// <summary>Emits a step that computes a new temporary.</summary>
    public Step Compute(Op op, ITypeSymbol? type, params Variable?[] operands) => Emit(op, Temporary(type), operands);

    public Variable Constant(long value, string text = "") => Emit(new Op.Constant(value, text), Temporary()).Target!;

    public Variable Null() => Constant(Op.Constant.Null);

    public Variable IsNotNull(Variable? value) => Compare(value, Relation.Less | Relation.Greater, Null());

    public Variable HasElements(Variable? items) => Compare(Load(Member.Count, items), Relation.Greater, Constant(0));

    /// <summary>The same value, in a variable of another type.</summary>
    public Variable Retype(Variable? value, ITypeSymbol? type) =>
        Compute(value is null ? new Op.Unknown() : new Op.Copy(), type, value).Target!;

    /// <summary>A field of an object. With no object, nothing is known of it.</summary>
    public Variable Load(Member member, Variable? owner, StepTraits traits = StepTraits.None)
    {
        var step = Emit(owner is null ? new Op.Unknown() : new Op.Load(member), Temporary(member.Type), owner);
        step.Traits |= traits;
        return step.Target!;
    }

    public void Initialize(Variable? created, Member member, Variable? value) =>
        Emit(new Op.Store(member), null, created, value).Traits |= StepTraits.Initializes;

    public Variable Pack(ITypeSymbol? type, List<(Member Member, Variable? Value)> members)
    {
        var created = Compute(new Op.New(), type).Target!;
        members.ForEach(entry => Initialize(created, entry.Member, entry.Value));
        return created;
    }

    public Variable Untracked(TypeKey type)
    {
        var step = Emit(new Op.Unknown(), Temporary(type));
        step.Traits = StepTraits.Untracked;
        return step.Target!;
    }

    /// <summary>A value that nothing is known about, except where it comes from.</summary>
    public Variable Derive(Provenance provenance, ITypeSymbol? type, params Variable?[] sources) =>
        Compute(new Op.Unknown(provenance), type, provenance == Provenance.Unknown ? [] : sources).Target!;

    /// <summary>Gives the steps that an action emits a trait.</summary>
    public void With(StepTraits trait, Action emit)
    {
        var before = last;
        emit();
        for (var step = before?.Next; step is not null; step = step == last ? null : step.Next)
        {
            step.Traits |= trait;
        }
    }

    public Variable Compare(Variable? left, Relation relation, Variable? right) =>
        Emit(new Op.Compare(relation), Temporary(TypeKey.Boolean), left, right).Target!;

    public Variable Pure(string label, ITypeSymbol? type, params Variable?[] operands)
    {
        if (operands.Length > 2)
        {
            operands = [Pure(label + "'", null, operands.Take(operands.Length - 1).ToArray()), operands[operands.Length - 1]];
        }

        return Compute(operands.Contains(null) ? new Op.Unknown() : new Op.Pure(label), type, operands).Target!;
    }

    public void Assign(Variable target, Variable? value) =>
        _ = value is null ? Emit(new Op.Unknown(), target) : Emit(new Op.Copy(), target, value);

    /// <summary>Emits a two-way step, and continues on its <c>Next</c> side.</summary>
    public Step Split(Op op, Step? otherwise, params Variable?[] operands)
    {
        var step = Emit(op, null, operands);
        step.Else = otherwise;
        return step;
    }

    public void MayThrow()
    {
        if (last?.Op is not Op.MayThrow)
        {
            Emit(new Op.MayThrow());
        }
    }

    /// <summary>Emits the two values of a test, given the label that it goes to when it fails.</summary>
    public Variable Truth(Action<Step> test)
    {
        var result = Temporary(TypeKey.Boolean);
        var (failed, done) = (Label(), Label());
        test(failed);
        Emit(new Op.Constant(1), result);
        GoTo(done);
        MoveTo(failed);
        Emit(new Op.Constant(0), result);
        Join(done);
        return result;
    }

    public void ForEach(Variable? items, ITypeSymbol? element, Action<Variable?> body)
    {
        var (top, done) = (Label(), Label());
        var loop = Emit(new Op.BeginLoop(), Temporary(), items).Target;
        Join(top);
        Split(new Op.MoveNext(), done, loop);
        body(Compute(new Op.Current(), element, loop).Target);
        GoTo(top);
        MoveTo(done);
    }

    public void Finish() => Procedure.Steps = Entry.Number();

    private void Note(Variable? variable, bool assigns)
    {
        if (variable is not null && variable.Owner != Procedure)
        {
            variable.IsCaptured = true;
            variable.IsAssignedElsewhere |= assigns;
        }
    }

    private static StepTraits Conditions(SyntaxNode? syntax)
    {
        var traits = StepTraits.None;
        var inStatement = true;
        for (var node = syntax; node?.Parent is { } parent; node = parent)
        {
            var isLoopBody = node is StatementSyntax
                && parent is CommonForEachStatementSyntax or ForStatementSyntax or WhileStatementSyntax or DoStatementSyntax;
            if (isLoopBody
                || parent is AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax or MemberDeclarationSyntax)
            {
                break;
            }

            inStatement &= node is not StatementSyntax;
            var isConditional = parent switch
            {
                ConditionalExpressionSyntax choice => node != choice.Condition,
                BinaryExpressionSyntax binary => node == binary.Right
                    && binary.Kind() is SyntaxKind.LogicalAndExpression or SyntaxKind.LogicalOrExpression
                        or SyntaxKind.CoalesceExpression,
                AssignmentExpressionSyntax assignment => node == assignment.Right
                    && assignment.IsKind(SyntaxKind.CoalesceAssignmentExpression),
                ConditionalAccessExpressionSyntax access => node == access.WhenNotNull,
                IfStatementSyntax choice => node != choice.Condition,
                _ => parent is SwitchExpressionArmSyntax or SwitchSectionSyntax or CatchClauseSyntax or SubpatternSyntax,
            };
            if (isConditional || node.IsKind(SyntaxKind.CoalesceAssignmentExpression))
            {
                traits |= StepTraits.ConditionalInLoop | (inStatement ? StepTraits.ConditionalInStatement : StepTraits.None);
            }
        }

        return traits;
    }
}
