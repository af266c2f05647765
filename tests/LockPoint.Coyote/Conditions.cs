using Microsoft.Coyote.Specifications;

namespace LockPoint.Exploration;

/// <summary>Races of <c>WaitUntil</c> against commits. A lost wake-up is a hang.</summary>
internal static class Conditions
{
    /// <summary>One commit makes room for two, so the first who is woken must wake the second.</summary>
    public static void InTurn()
    {
        var world = new World();
        World.Together(() => world.Take(world.A, default), () => world.Take(world.A, default), () => Give(world, 2));
        world.Expect(0, -2);
    }

    /// <summary>A waiter that is cancelled as it is woken must not take the turn with it.</summary>
    public static void Cancelled()
    {
        var world = new World();
        using var source = new CancellationTokenSource();
        var done = 0;
        World.Together(
            () => done = Scenarios.Count<OperationCanceledException>(() => world.Take(world.A, source.Token)),
            () => world.Take(world.A, default),
            () =>
            {
                Give(world, 2);
                source.Cancel();
            });
        world.Expect(1 - done, -2);
    }

    /// <summary>No lock keeps a commit from falling between the read and the sleep.</summary>
    public static void Versions()
    {
        var flag = new Flag(new LockManager());
        World.Together(flag.Await, () =>
        {
            World.Dawdle();
            flag.Raise();
        });
        Specification.Assert(flag.IsRaised, "The wait ended early.");
    }

    private static void Give(World world, int amount)
    {
        World.Dawdle();
        world.Move(world.B, world.A, amount);
    }
}

[Resource(Scheme.Optimistic)]
internal sealed partial class Flag(LockManager manager)
{
    public LockManager Manager { get; } = manager;

    [Guarded] public partial bool IsRaised { get; private set; }

    [Transaction(Protocol.Optimistic)]
    public void Raise(Transaction tx) => IsRaised = true;

    [Transaction(Protocol.Optimistic)]
    public void Await(Transaction tx)
    {
        var isRaised = IsRaised;
        World.Dawdle();
        tx.WaitUntil(isRaised);
    }
}
