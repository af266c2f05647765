using LockPoint.Analyzers.Flow.Graphs;

namespace LockPoint.Analyzers.Flow.Events;

/// <summary>One node of a procedure's graph.</summary>
internal sealed class Step(Op op) : Node<Step>
{
    public Op Op { get; set; } = op;

    public Variable? Target { get; set; }

    /// <summary>A null entry is a value that nothing is known about.</summary>
    public Variable?[] Operands { get; set; } = [];

    /// <summary>For a call: beside each operand, the variable that receives a <c>ref</c> or <c>out</c> argument.</summary>
    public Variable?[] Outputs { get; set; } = [];

    public StepTraits Traits { get; set; }

    public Site Site { get; set; } = Site.Unknown;

    public Variable? Subject => Operands.Length > 0 ? Operands[0] : null;

    /// <summary>The field or property that the step uses.</summary>
    public Member? Member => Op switch
    {
        Op.Load load => load.Member,
        Op.Store store => store.Member,
        Op.Access access => access.Member,
        Op.Change change => change.Member,
        _ => null,
    };

    /// <summary>The method that the step calls, or whose contract it states.</summary>
    public Callee? Callee => (Op as Op.Call)?.Callee ?? (Op as Op.Require)?.Callee;

    /// <summary>The code of the delegate or the query that the step makes.</summary>
    public Procedure? Code => (Op as Op.Closure)?.Code ?? (Op as Op.View)?.Code;

    /// <summary>The property, or the method with a contract, that needs a lock.</summary>
    public string Asker => (Op as Op.Require)?.Asker ?? Member?.Name ?? "";

    public bool MayRunStoredCode => Op is Op.MayRun or Op.Enumerate { Carrier: not null };

    public bool PassesHandle => Operands.Any(operand => operand?.Type == TypeKey.Handle);

    public bool PassesResourceOrHandle => PassesHandle || Operands.Any(operand => operand?.Type.IsResource == true);

    protected override bool IsJump => Op is Op.Jump;

    public bool Has(StepTraits trait) => (Traits & trait) != 0;

    /// <summary>Says what messages call the subject.</summary>
    public Step Naming(string? subject)
    {
        Site = Site with { Subject = subject };
        return this;
    }
}
