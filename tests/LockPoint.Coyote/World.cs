using Microsoft.Coyote.Runtime;
using Microsoft.Coyote.Specifications;

namespace LockPoint.Exploration;

[Resource]
internal sealed partial class Root;

[Resource]
internal sealed partial class Cell(Root root)
{
    [Parent] public Root Root { get; } = root;

    [Guarded] public partial int Value { get; set; }
}

/// <summary>A manager, a root and two cells, made anew for each schedule.</summary>
internal sealed partial class World
{
    public World(DeadlockPolicy policy = DeadlockPolicy.Detect, TimeProvider? time = null)
    {
        Manager = new(new() { Deadlocks = policy, TimeProvider = time ?? TimeProvider.System, LockTimeout = time is null ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(1) });
        (A, B) = (new(Root), new(Root));

        // The quick path is only for resources that have been locked before.
        Move(A, B, 0);
    }

    public LockManager Manager { get; }

    public Root Root { get; } = new();

    public Cell A { get; }

    public Cell B { get; }

    /// <summary>Gives the others a few chances to run while the caller holds its locks.</summary>
    public static void Dawdle()
    {
        for (var steps = Microsoft.Coyote.Random.Generator.Create().NextInteger(12); steps > 0; steps--)
        {
            SchedulingPoint.Interleave();
        }
    }

    public static void Together(params Action[] actions) => actions.Select(action => Task.Run(action)).ToList().ForEach(task => task.Wait());

    [Transaction]
    public void Move(Transaction tx, Cell from, Cell to, int amount)
    {
        if (from.Value < -100) return;
        from.Value -= amount;
        to.Value += amount;
    }

    [Transaction]
    public int AddToBoth(Transaction tx, Cell first, Cell second)
    {
        first.Value++;
        second.Value++;
        return tx.Attempt;
    }

    [Transaction]
    public void Take(Transaction tx, Cell from, CancellationToken cancellation)
    {
        tx.WaitUntil(from.Value > 0);
        from.Value--;
    }

    /// <summary>Adds one to each cell in turn, locking on demand.</summary>
    [Transaction]
    public void Increment(Transaction tx, Cell first, Cell second, CancellationToken cancellation)
    {
        Array.ForEach([first, second], cell =>
        {
            var value = cell.Value;
            Dawdle();
            cell.Value = value + 1;
        });
    }

    public void Expect(int a, int b)
    {
        var found = Manager.Run(_ => (A.Value, B.Value));
        Specification.Assert(found == (a, b), $"The cells hold {found}, not {(a, b)}.");
        Specification.Assert(
            Manager.Run(tx => tx.TryLock(Root, LockMode.Exclusive) && tx.TryLock(A, LockMode.Exclusive) && tx.TryLock(B, LockMode.Exclusive)), "A lock is left.");
    }
}

/// <summary>A clock whose timers fire whenever the scheduler likes.</summary>
internal sealed class HastyClock : TimeProvider
{
    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        Task.Run(() => callback(state));
        return System.CreateTimer(_ => { }, null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }
}
