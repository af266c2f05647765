using System.Collections;
using System.Data;
using System.Text.Json;
using LockPoint.Collections;

namespace LockPoint.Tests;

public sealed partial class CollectionTests : Stage
{
    [Fact]
    public void CollectionExpressionsAndJsonKeepTheOrder()
    {
        static void RoundTrips<T>(T collection, string json)
        {
            Assert.Equal(json, JsonSerializer.Serialize(collection));
            Assert.Equal(json, JsonSerializer.Serialize(JsonSerializer.Deserialize<T>(json)));
        }

        RoundTrips<GuardedList<int>>([1, 2, 3], "[1,2,3]");
        RoundTrips<GuardedHashSet<int>>([1, 2, 2], "[1,2]");
        RoundTrips<GuardedQueue<int>>([1, 2, 3], "[1,2,3]");
        RoundTrips<GuardedStack<int>>([1, 2, 3], "[3,2,1]");
        RoundTrips<GuardedLinkedList<int>>([1, 2, 3], "[1,2,3]");
        RoundTrips<GuardedPriorityQueue<string, int>>([new("b", 2), new("a", 1)], """[{"Key":"a","Value":1},{"Key":"b","Value":2}]""");
    }

    [Fact]
    public void ADebuggerSeesTheElementsWhileAWriterHasTheLock()
    {
        GuardedQueue<int> queue = [1];
        Begin().Do(_ => queue.Enqueue(2));
        Assert.Equal([1, 2], new CollectionView(queue).Items.Cast<int>());
    }

    [Fact]
    public void WhatAnInitializerMakesStandsUnderItsOwner()
    {
        var shop = new Shop();
        Assert.All<GuardedCollection>([shop.Filled, shop.Names, shop.Marked], collection => Assert.Same(shop, collection.Parent));
        Assert.Null(shop.Alone.Parent);

        var owner = Begin().Lock(shop, Exclusive).Do(_ => shop.Filled.Add(shop.Marked["a"] + shop.Names.Count));
        Assert.Single(Assert.Single(Manager.Snapshot().Transactions).Held);
        var reader = Begin().Blocks(_ => Assert.Equal([1, 2, 4], shop.Filled));
        owner.Commit();
        reader.Join();
    }

    [Fact]
    public void ContentsFromAnInitializerMoveToTheOwnersScheme()
    {
        var archive = new Archive();
        Assert.Equal("1 2|2 1|1 2|1|a|[a, 1]", Manager.Run(_ => archive.Describe(), Protocol.Snapshot));
    }

    [Fact]
    public void ALongReportOverVersionsStopsNoWriter()
    {
        var archive = new Archive();
        var report = Begin(Protocol.Snapshot).Do(_ => archive.Describe());
        Manager.Run(
            _ =>
            {
                archive.List.Add(3);
                archive.Stack.Pop();
                archive.Ring.RemoveFirst();
                archive.Set.Add(2);
                archive.Heap.Enqueue("first", 0);
                (archive.Table["a"], archive.Table["b"]) = (5, 6);
            },
            Protocol.MultiversionTimestamp);

        report.Do(_ => Assert.Equal("1 2|2 1|1 2|1|a|[a, 1]", archive.Describe()));
        Assert.Equal(1, report.Commit());
        Assert.Equal("1 2 3|1|2|1 2|first|[a, 5] [b, 6]", Manager.Run(_ => archive.Describe(), Protocol.Snapshot));
    }

    [Fact]
    public void ASetLocksByElement()
    {
        GuardedHashSet<string?> set = ["a"];
        var first = Begin().Do(_ => Assert.True(set.Add(null) && !set.Contains("b")));
        Begin().Do(_ => Assert.True(set.Add("c") && set.Remove("a"))).Commit();
        var second = Begin().Blocks(_ => set.Add("b"));
        first.Commit();
        second.Join();
    }

    [Fact]
    public void AnEnumerationEndsWithAChangeOrWithItsTransaction()
    {
        GuardedList<int> list = [1, 2];
        Assert.Throws<InvalidOperationException>(() => Manager.Run(_ => list.ForEach(list.Add)));
        var leaked = Manager.Run(_ => list.GetEnumerator());
        Assert.Throws<InvalidOperationException>(() => leaked.MoveNext());
        Assert.Equal([1, 2], list);
    }

    [Fact]
    public void ACopyFailsIfElementsWentAfterItsCount()
    {
        static void Fails<T>(ICollection<T> collection)
        {
            var copy = new T[collection.Count];
            collection.Clear();
            Assert.Throws<InvalidOperationException>(() => collection.CopyTo(copy, 0));
        }

        Fails(new GuardedList<int> { 1 });
        Fails(new GuardedHashSet<int> { 1 });
        Fails(new GuardedQueue<int>([1]));
        Fails(new GuardedDictionary<int, int> { [1] = 1 });
    }

    [Theory]
    [InlineData(IsolationLevel.ReadCommitted)]
    [InlineData(IsolationLevel.ReadUncommitted)]
    public void AWeakReadKeepsNoLock(IsolationLevel level)
    {
        var (manager, list) = (new LockManager(), new GuardedList<int> { 1 });
        using var reader = new Actor(manager, level);
        reader.Do(_ => Assert.Equal(1, list[0]));
        manager.Run(_ => list.Clear());
        reader.Do(_ => Assert.Empty(list)).Commit();
    }

    [Fact]
    public void ANodeThatMovedBetweenListsGoesBackInARollback()
    {
        GuardedLinkedList<int> from = [1, 2], to = [3];
        var node = from.First!;
        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ =>
        {
            from.Remove(node);
            to.AddLast(node);
            node.Value = 9;
            Assert.Equal([3, 9], to);
            throw new PlannedFailureException();
        }));

        Assert.Same(from, node.List);
        Assert.Equal([1, 2, 3], from.Concat(to));
    }

    [Fact]
    public void AListIsAnUntypedListToo()
    {
        IList list = new GuardedList<int>();
        Assert.Equal(0, list.Add(7));
        Assert.Throws<ArgumentException>(() => list.Add("seven"));
        Assert.Equal((0, -1), (list.IndexOf(7), list.IndexOf(null)));
    }

    [Resource]
    internal sealed partial class Shop
    {
        public GuardedList<int> Filled { get; } = [1, 2];

        public GuardedHashSet<string> Names { get; } = new(StringComparer.Ordinal) { "x" };

        [Child] public GuardedDictionary<string, int> Marked { get; } = new() { ["a"] = 3 };

        public GuardedDictionary<string, int> Alone { get; } = new();
    }

    [Resource(Scheme.Multiversion)]
    internal sealed partial class Archive
    {
        public GuardedList<int> List { get; } = [1, 2];

        public GuardedStack<int> Stack { get; } = [1, 2];

        public GuardedLinkedList<int> Ring { get; } = [1, 2];

        public GuardedHashSet<int> Set { get; } = [1];

        public GuardedPriorityQueue<string, int> Heap { get; } = new([("b", 2), ("a", 1)]);

        [Child] public GuardedSortedDictionary<string, int> Table { get; } = new(StringComparer.Ordinal) { ["a"] = 1 };

        public string Describe() => string.Join(
            "|", string.Join(" ", List), string.Join(" ", Stack), string.Join(" ", Ring), string.Join(" ", Set), Heap.Peek(), string.Join(" ", Table));
    }
}
