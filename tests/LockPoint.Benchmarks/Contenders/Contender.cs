namespace LockPoint.Benchmarks;

/// <summary>One way to protect a workload. An operation's two numbers are below the size that it was made with.</summary>
public abstract class Contender
{
    protected const decimal Opening = 1_000_000_000m;

    public abstract void Operate(int first, int second);

    /// <summary>Whether the data is as it should be, so that no figure comes from a broken run.</summary>
    public abstract bool IsIntact();
}

/// <summary>A contender that waits without blocking a thread.</summary>
public abstract class AsyncContender : Contender
{
    public abstract ValueTask OperateAsync(int first, int second);

    public sealed override void Operate(int first, int second) => OperateAsync(first, second).AsTask().GetAwaiter().GetResult();
}

internal sealed class Delegated(Action<int, int> operate, Func<bool> isIntact) : Contender
{
    public override void Operate(int first, int second) => operate(first, second);

    public override bool IsIntact() => isIntact();
}
