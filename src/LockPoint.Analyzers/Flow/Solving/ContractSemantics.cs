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
        // A helper's writes are its caller's.
        bool IsOwn(Frame frame) => frame.Procedure.Outermost == Solver.Root.Procedure.Outermost
            ? frame.Activation == 0
            : frame.Procedure.Outermost.IsHelper();
        if (!at.Frame.Chain.All(frame => !frame.IsJoined && IsOwn(frame)))
        {
            return;
        }

        if (mode.WritePart() != Mode.None && !Ancestry.MayBeCovered(state, at, value, mode))
        {
            var problem = $"'{at.Step.Asker}' needs {mode.LongName()} on '{at.NameOf(state, value)}', which no contract covers";
            const string Remedy = "add a [RequiresLock] for it, or give the method a Transaction parameter";
            Reports.Error(state, at, value, Descriptors.WriteOutside, state[value].Cause, mode, problem, Remedy);
        }
        else if (mode.WritePart() == Mode.None && at.Step.Op is Op.Require && !state[value].Type.HasGuardedProperties)
        {
            NotCovered(state, at, value, mode, Descriptors.NotCovered);
        }
    }
}
