using Microsoft.Coyote.Specifications;

namespace LockPoint.Exploration;

/// <summary>Small races. Coyote fails one that hangs, and <see cref="World.Expect"/> one that loses a write or a lock.</summary>
internal static class Scenarios
{
    public static readonly Action[] All = [Grant, PlainStore, Gather, Upgrade, Cancel, Timeout, Wound, WaitDie, Cascade];

    public static void Grant()
    {
        var world = new World();
        void Write() => world.Manager.Run(tx =>
        {
            tx.Lock(world.Root, LockMode.Exclusive);
            World.Dawdle();
            world.A.Value++;
        });

        World.Together(Write, Write, Write);
        world.Expect(3, 0);
    }

    public static void PlainStore()
    {
        var world = new World();
        World.Together(
            () => world.Move(world.A, world.B, 1),
            () => Specification.Assert(world.Manager.Run(_ => world.A.Value + world.B.Value) == 0, "A reader saw half a move."));
        world.Expect(-1, 1);
    }

    public static void Gather()
    {
        var world = new World();
        void Audit() => world.Manager.Run(tx =>
        {
            tx.Lock(world.Root, LockMode.Shared);
            var first = world.A.Value;
            World.Dawdle();
            Specification.Assert(first + world.B.Value == 0, "An audit saw half a move.");
        });

        World.Together(() => world.Move(world.A, world.B, 1), () => world.Move(world.B, world.A, 3), Audit);
        world.Expect(2, -2);
    }

    public static void Upgrade() => Opposed(DeadlockPolicy.Detect);

    public static void Wound() => Opposed(DeadlockPolicy.WoundWait);

    public static void WaitDie() => Opposed(DeadlockPolicy.WaitDie);

    public static void Cancel()
    {
        var world = new World();
        using var source = new CancellationTokenSource();
        var done = 0;
        World.Together(
            () => world.Increment(world.A, world.B, default),
            () => done = Count<OperationCanceledException>(() => world.Increment(world.A, world.B, source.Token)),
            () => _ = world.A.Value,
            () =>
            {
                World.Dawdle();
                source.Cancel();
            });
        world.Expect(1 + done, 1 + done);
    }

    public static void Timeout()
    {
        var world = new World(time: new HastyClock());
        var done = 0;
        void Try() => Interlocked.Add(ref done, Count<LockTimeoutException>(() => world.Increment(world.A, world.B, default)));

        World.Together(Try, Try);
        world.Expect(done, done);
    }

    public static void Cascade()
    {
        var world = new World();
        void Write(bool fails) => Count<FormatException>(() => world.Manager.Run(
            tx =>
            {
                tx.Lock(world.Root, LockMode.Exclusive);
                world.A.Value += fails ? 10 : 1;
                tx.Unlock(world.Root);
                World.Dawdle();
                return fails ? throw new FormatException() : 0;
            },
            Protocol.TwoPhase));

        World.Together(() => Write(fails: true), () => Write(fails: false), () => Specification.Assert(world.A.Value < 10, "An aborted write was read."));
        world.Expect(1, 0);
    }

    private static void Opposed(DeadlockPolicy policy)
    {
        var world = new World(policy);
        World.Together(() => world.Increment(world.A, world.B, default), () => world.Increment(world.B, world.A, default), () => world.Move(world.A, world.B, 1));
        world.Expect(1, 3);
    }

    /// <summary>One if the action succeeds, and zero if it throws the expected exception.</summary>
    private static int Count<TException>(Action action)
        where TException : Exception
    {
        try
        {
            action();
            return 1;
        }
        catch (TException)
        {
            return 0;
        }
    }
}
