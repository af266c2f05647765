using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Solving;

/// <summary>The body of a method with contracts and no handle: what it writes itself, its contracts must cover.</summary>
internal sealed class ContractSemantics(Solver solver) : LockSemantics(solver)
{
    public override bool IsFragile(State state, Point at) => false;

    protected override void Lock(State state, Point at, int value, Mode mode) => Assume(state, value, mode);

    protected override void Upgrade(State state, Point at, int value, Mode mode) => Assume(state, value, mode);

    protected override void Release(State state, Point at, int value, Mode mode)
    {
    }

    protected override void Demand(State state, Point at, int value, Mode mode)
    {
        var isOwn = at.Frame.Chain.All(frame => frame.Procedure.Outermost == Solver.Root.Procedure.Outermost && frame.Call?.Op != Op.Transact && frame.Activation == 0);
        if (isOwn && mode.WritePart() != Mode.None)
        {
            NotCovered(state, at, value, mode, "LP4002");
        }
        else if (isOwn && at.Step.Op == Op.Require && !state[value].Type.HasGuardedProperties)
        {
            NotCovered(state, at, value, mode, "LP4001");
        }
    }
}
