using System.Runtime.CompilerServices;

namespace LockPoint.Schemes.Tests;

public sealed class ReclamationTests
{
    public static TheoryData<Protocol> Protocols => Scene.Protocols;

    [Theory]
    [InlineData(MultiversionTimestamp), InlineData(Snapshot)]
    public void AVersionStaysOnlyWhileSomebodyCanSeeIt(Protocol protocol)
    {
        using var scene = new Scene(protocol);
        Actor ReaderThenUpdates()
        {
            var reader = scene.Begin();
            for (var i = 0; i < 50; i++)
            {
                scene.Run(_ => scene.A.Value++);
            }

            return reader;
        }

        var (first, twin, middle, last) = (scene.Begin(), ReaderThenUpdates(), ReaderThenUpdates(), ReaderThenUpdates());
        Assert.Equal(4, scene.A.Versions());

        foreach (var (reader, sees, left) in new[] { (middle, 50, 3), (twin, 0, 3), (last, 100, 2), (first, 0, 1) })
        {
            reader.Do(_ => Assert.Equal(sees, scene.A.Value)).Commit();
            Assert.Equal(left, scene.A.Versions());
        }
    }

    [Fact]
    public void AReaderThatFailsFreesTheVersionsOfItemsThatAreNeverWrittenAgain()
    {
        using var scene = new Scene(MultiversionTimestamp);
        var many = Enumerable.Range(0, 300).Select(_ => new VersionedSlot()).ToList();
        var reader = scene.Begin(Snapshot);
        scene.Run(_ => many.ForEach(slot => slot.Value++));
        Assert.Equal(600, many.Sum(Slots.Versions));

        reader.Throw();
        reader.Ended.Fails<PlannedFailureException>();

        Assert.Equal(300, many.Sum(Slots.Versions));
    }

    [Theory, MemberData(nameof(Protocols))]
    public void NothingKeepsAReplacedValueOrAnUnusedResource(Protocol protocol)
    {
        var (manager, slot) = (new LockManager(), Slots.For(protocol));
        var garbage = MakeGarbage(manager, protocol, slot);

        GC.Collect();

        Assert.All(garbage, weak => Assert.False(weak.IsAlive));
        Assert.Null(slot.Link);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference[] MakeGarbage(LockManager manager, Protocol protocol, ISlot slot)
    {
        var (initial, replaced, used) = (new object(), new object(), Slots.For(protocol));
        slot.Link = initial;
        manager.Run(_ => slot.Link = replaced, protocol);
        manager.Run(_ => (slot.Link, used.Value) = (null, used.Value + 1), protocol);
        return [new(initial), new(replaced), new(used)];
    }
}
