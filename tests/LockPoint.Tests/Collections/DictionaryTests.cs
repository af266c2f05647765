using System.Text.Json;

namespace LockPoint.Tests;

/// <summary>What both dictionaries do as collections.</summary>
public sealed class DictionaryTests : Stage
{
    public static TheoryData<bool> Kinds => [false, true];

    internal static GuardedDictionaryBase<TKey, int> Make<TKey>(bool sorted, IResource? parent = null)
        where TKey : notnull => sorted ? new GuardedSortedDictionary<TKey, int>(parent) : new GuardedDictionary<TKey, int>(parent);

    internal static void AssertNoAbsentEntries<TKey>(GuardedDictionaryBase<TKey, int> dictionary)
        where TKey : notnull => Assert.All(dictionary.Access!.Table.Entries(null), entry => Assert.True(entry is { IsPresent: true, Word: 0, Queue: null }, entry.Name));

    [Theory]
    [InlineData(false, 5000)]
    [InlineData(true, 5000)]
    [InlineData(false, 3)]
    [InlineData(true, 3)]
    public void RandomOperationsAndRollbacksMatchAStandardDictionary(bool sorted, int threshold)
    {
        var manager = new LockManager(new() { EscalationThreshold = threshold });
        var (random, dictionary, model) = (new Random(7), Make<int>(sorted, new Bank()), new SortedDictionary<int, int>());
        void Operate(int depth)
        {
            var (key, value) = (random.Next(60), random.Next());
            switch (random.Next(depth < 2 ? 40 : 30))
            {
                case < 6: dictionary[key] = model[key] = value; break;
                case < 12: Assert.Equal(model.TryAdd(key, value), dictionary.TryAdd(key, value)); break;
                case < 18: Assert.Equal((model.Remove(key, out var expected), expected), (dictionary.Remove(key, out var old), old)); break;
                case < 25: Assert.Equal(model.GetValueOrDefault(key, -1), dictionary.GetValueOrDefault(key, -1)); break;
                case < 27: Assert.Equal(model.Where(pair => pair.Key >= key && pair.Key <= key + 9), (dictionary as GuardedSortedDictionary<int, int>)?.Range(key, key + 9) ?? [.. model.Where(pair => pair.Key >= key && pair.Key <= key + 9)]); break;
                case 27: Assert.Equal(model.Count, dictionary.Count); break;
                case 28: Assert.Equal(model.ToList(), sorted ? [.. dictionary] : dictionary.OrderBy(pair => pair.Key).ToList()); break;
                case 29 when key < 6: model.Clear(); dictionary.Clear(); break;
                case > 29: Transact(depth + 1); break;
            }
        }

        void Transact(int depth)
        {
            var before = new SortedDictionary<int, int>(model);
            var error = Record.Exception(() => manager.Run(
                _ =>
                {
                    Enumerable.Range(0, random.Next(12)).ToList().ForEach(_ => Operate(depth));
                    if (random.Next(3) == 0) throw new PlannedFailureException();
                },
                (System.Data.IsolationLevel)(256 << (4 * random.Next(4)))));
            model = error is null ? model : before;
            Assert.True(error is null or PlannedFailureException, error?.ToString());
        }

        for (var i = 0; i < 4000; i++)
        {
            Operate(0);
        }

        Assert.Equal(model.Keys, dictionary.Keys.Order());
        AssertNoAbsentEntries(dictionary);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void MistakesGetTheUsualExceptions(bool sorted)
    {
        var dictionary = Make<string>(sorted);
        Manager.Run(tx =>
        {
            dictionary.Add("a", 1);
            Assert.Throws<ArgumentException>(() => dictionary.Add("a", 2));
            Assert.Contains("'b'", Assert.Throws<KeyNotFoundException>(() => dictionary["b"]).Message);
            Assert.Throws<ArgumentOutOfRangeException>(() => dictionary.LockKey(tx, "a", IntentionShared));
            Action[] withNull = [() => _ = dictionary[null!], () => dictionary[null!] = 1, () => dictionary.Add(null!, 1), () => dictionary.Remove(null!), () => dictionary.LockKey(tx, null!, Shared)];
            Assert.All(withNull, use => Assert.Equal("key", Assert.Throws<ArgumentNullException>(use).ParamName));
        });
        Assert.Equal([new("a", 1)], dictionary.ToList());
        Assert.Equal("parent", Assert.Throws<ArgumentException>(() => Make<int>(sorted, new Twig())).ParamName);
        Assert.Equal("LP0004", Assert.Throws<ProtocolViolationException>(() => Manager.Run(_ => dictionary.Count, Protocol.Tree)).Rule);
        Assert.Contains("another LockManager", Assert.Throws<InvalidOperationException>(() => new LockManager().Run(_ => dictionary["a"])).Message);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AddingDuringAnEnumerationThrowsAndAssigningDoesNot(bool sorted)
    {
        var dictionary = Make<int>(sorted);
        (dictionary[1], dictionary[2]) = (1, 2);
        void ForEach(IEnumerable<int> keys, Action<int> change)
        {
            foreach (var key in keys) change(key);
        }

        Manager.Run(_ => ForEach(dictionary.Select(pair => pair.Key), key => dictionary[key] *= 10));
        Assert.Throws<InvalidOperationException>(() => Manager.Run(_ => ForEach(dictionary.Select(pair => pair.Key), key => dictionary[key + 5] = 0)));
        Manager.Run(_ =>
        {
            ForEach(dictionary.Keys, key => dictionary[key + 5] = 0);
            Assert.Equal([1, 2, 6, 7], dictionary.Keys);
            ForEach(dictionary.Keys.Where(key => key > 5), key => dictionary.Remove(key));
        });
        Manager.Run(_ =>
        {
            var before = dictionary.Keys;
            dictionary.Add(3, 0);
            ForEach(before, key => dictionary[3] += key);
            Assert.True(dictionary.Remove(3, out var sum) && sum == 3);
        });
        Assert.Equal([10, 20], dictionary.Values);
        Assert.Equal(sorted, Record.Exception(() => Manager.Run(_ => ForEach(dictionary.Select(pair => pair.Key), key => dictionary.Remove(key)))) is InvalidOperationException);
        Assert.Equal(sorted ? 2 : 0, dictionary.Count);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void ACopyOutlivesItsTransactionAndAnEnumeratorDoesNot(bool sorted)
    {
        var dictionary = Make<int>(sorted);
        dictionary[1] = 5;
        Assert.Equal([5], Manager.Run(_ => dictionary.Values).ToList());
        Assert.Contains("has ended", Assert.Throws<InvalidOperationException>(() => Manager.Run(_ => dictionary.GetEnumerator()).MoveNext()).Message);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AComparerThatStartsThrowingLosesNothing(bool sorted)
    {
        var comparer = new Fickle();
        GuardedDictionaryBase<string, int> dictionary = sorted ? new GuardedSortedDictionary<string, int>(comparer) : new GuardedDictionary<string, int>(comparer);
        (dictionary["a"], dictionary["b"]) = (1, 2);
        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ =>
        {
            (dictionary["A"], dictionary["c"]) = (10, 30);
            dictionary.Remove("B");
            comparer.Throws = true;
            dictionary["d"] = 40;
        }));
        comparer.Throws = false;
        Assert.Equal([new("a", 1), new("b", 2)], dictionary.ToList());
        AssertNoAbsentEntries(dictionary);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AKeyIsKeptAsItWasAdded(bool sorted)
    {
        var comparer = new Fickle();
        GuardedDictionaryBase<string, int> names = sorted ? new GuardedSortedDictionary<string, int>(comparer) : new GuardedDictionary<string, int>(comparer);
        var prices = Make<decimal>(sorted);
        (names["bob"], prices[1.0m]) = (1, 1);
        void Respell() => Assert.True(names.Remove("BOB") && names.TryAdd("Bob", 1) && !names.Remove("CAT") && names.TryAdd("Cat", 1) && prices.Remove(1m) && prices.TryAdd(1.000m, 1));
        string Keys() => FormattableString.Invariant($"{string.Join(' ', names.Keys)} {prices.Keys.Single()}");

        Assert.Throws<PlannedFailureException>(() => Manager.Run(_ =>
        {
            Respell();
            throw new PlannedFailureException();
        }));
        Assert.Equal("bob 1.0", Keys());
        Manager.Run(_ => Respell());
        Assert.Equal("Bob Cat 1.000", Keys());
    }

    [Fact]
    public void ItWorksThroughTheStandardInterfacesAndWithASerializer()
    {
        var dictionary = JsonSerializer.Deserialize<GuardedDictionary<string, int>>("""{"b":2,"a":1}""")!;
        ICollection<KeyValuePair<string, int>> pairs = dictionary;
        Manager.Run(_ => Assert.Equal((true, false, true), (pairs.Contains(new("a", 1)), pairs.Remove(new("a", 2)), dictionary.ContainsValue(2))));
        Assert.Equal("""{"b":2,"a":1}""", JsonSerializer.Serialize(dictionary));
        Assert.True(pairs.Remove(new("a", 1)));
        Assert.Equal(["b"], ((IReadOnlyDictionary<string, int>)dictionary).Keys);
    }

    private sealed class Fickle : IEqualityComparer<string>, IComparer<string>
    {
        public bool Throws { get; set; }

        private StringComparer Inner => Throws ? throw new PlannedFailureException() : StringComparer.OrdinalIgnoreCase;

        public int Compare(string? x, string? y) => Inner.Compare(x, y);

        public bool Equals(string? x, string? y) => Inner.Equals(x, y);

        public int GetHashCode(string obj) => Inner.GetHashCode(obj);
    }
}
