using Microsoft.Coyote.Specifications;

namespace LockPoint.Exploration;

/// <summary>Small races. Coyote fails one that hangs, and <see cref="World.Expect"/> one that loses a write or a lock.</summary>
internal static class Scenarios
{
    public static readonly Action[] All =
    [
        Grant, HandOver, GiveBack, PlainStore, Gather, Upgrade, Cancel, Timeout, Wound, WaitDie, Cascade, OutsideRead, AsyncWait,
        Conditions.InTurn, Conditions.Cancelled, Conditions.Versions,
    ];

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

    /// <summary>Threads that come back for a busy lock get it past those who stand back, and behind those who have queued.</summary>
    public static void HandOver()
    {
        var world = new World();
        void Twice()
        {
            world.Increment(world.A, world.B, default);
            world.Increment(world.A, world.B, default);
        }

        World.Together(Twice, Twice);
        world.Expect(4, 4);
    }

    /// <summary>Two plans name the same locks in opposite orders.</summary>
    public static void GiveBack()
    {
        var world = new World();
        void Swap(Cell first, Cell second) => Specification.Assert(world.AddToBoth(first, second) == 1, "Two plans deadlocked.");

        World.Together(() => Swap(world.A, world.B), () => Swap(world.B, world.A));
        world.Expect(2, 2);
    }

    public static void OutsideRead()
    {
        var world = new World();
        void Write(bool fails) => Count<FormatException>(() => world.Manager.Run(_ =>
        {
            (world.A.Value, world.B.Value) = (-1, -1);
            World.Dawdle();
            (world.A.Value, world.B.Value) = fails ? (-2, -2) : (1, 1);
            return fails ? throw new FormatException() : 0;
        }));
        void Read()
        {
            World.Dawdle();
            for (var (turn, last) = (0, 0); turn < 4; turn++)
            {
                var seen = (turn % 2 == 0 ? world.A : world.B).Value;
                Specification.Assert(seen >= last, $"A read outside a transaction saw {seen} after {last}.");
                last = seen;
            }
        }

        World.Together(() => Write(fails: true), () => Write(fails: false), Read);
        world.Expect(1, 1);
    }

    public static void AsyncWait()
    {
        var world = new World();
        void Write() => world.Manager.RunAsync(async tx =>
        {
            await tx.LockAllAsync([world.A], LockMode.Exclusive);
            World.Dawdle();
            world.A.Value++;
        }).Wait();

        World.Together(Write, Write, () => world.Move(world.A, world.B, 1));
        world.Expect(1, 1);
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
    public static int Count<TException>(Action action)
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
