using System.Diagnostics.CodeAnalysis;
using LockPoint.Collections;
using LockPoint.Protocols;
using LockPoint.Transactions;

namespace LockPoint;

/// <summary>A <see cref="HashSet{T}"/> for transactions. Operations on different elements, absent ones too, do not block each other.</summary>
/// <inheritdoc cref="GuardedCollection{T}" path="/typeparam"/>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in their required parameters.")]
public sealed class GuardedHashSet<T> : GuardedCollection<T>, ISet<T>, IReadOnlySet<T>, IScannable
{
    private readonly IEqualityComparer<Element<T>>? equality;
    private DictionaryStore<Element<T>, bool> store;

    /// <summary>Creates an empty set.</summary>
    public GuardedHashSet()
        : this(parent: null, comparer: null)
    {
    }

    /// <summary>Creates an empty set.</summary>
    /// <param name="comparer">Tells elements apart, or <see langword="null"/> for the default.</param>
    public GuardedHashSet(IEqualityComparer<T>? comparer)
        : this(parent: null, comparer)
    {
    }

    /// <summary>Creates an empty set under a parent.</summary>
    /// <param name="parent">The resource above it, if any.</param>
    /// <param name="comparer">Tells elements apart, or <see langword="null"/> for the default.</param>
    public GuardedHashSet(IResource? parent, IEqualityComparer<T>? comparer = null)
        : base(parent)
    {
        (Comparer, equality) = (comparer ?? EqualityComparer<T>.Default, Element<T>.ComparerFor(comparer));
        store = DictionaryStore<Element<T>, bool>.Hashed(Guard, equality);
    }

    /// <summary>Creates an empty set.</summary>
    /// <param name="capacity">How many elements are expected. The set grows as they come.</param>
    /// <param name="comparer">Tells elements apart, or <see langword="null"/> for the default.</param>
    public GuardedHashSet(int capacity, IEqualityComparer<T>? comparer = null)
        : this(comparer) => ArgumentOutOfRangeException.ThrowIfNegative(capacity);

    /// <summary>Creates a set of a sequence's elements.</summary>
    /// <param name="collection">What to copy.</param>
    /// <param name="comparer">Tells elements apart, or <see langword="null"/> for the default.</param>
    public GuardedHashSet(IEnumerable<T> collection, IEqualityComparer<T>? comparer = null)
        : this(comparer) => Array.ForEach(Listed(collection), Append);

    /// <inheritdoc cref="GuardedHashSet{T}.GuardedHashSet(IEnumerable{T}, IEqualityComparer{T})"/>
    public GuardedHashSet(GuardedCollection<T> collection, IEqualityComparer<T>? comparer = null)
        : this((IEnumerable<T>)collection, comparer)
    {
    }

    /// <summary>What tells the elements apart.</summary>
    public IEqualityComparer<T> Comparer { get; }

    /// <summary>The number of elements. It takes a shared lock on the whole set.</summary>
    public override int Count => store.Count;

    int ICollection<T>.Count => CountedCopy.Note(Guard, Count);

    /// <summary>Null if the scheme keeps versions, and so has no locks on elements.</summary>
    internal DictionaryAccess<Element<T>, bool>? Access => (store as LockedDictionary<Element<T>, bool>)?.Access;

    /// <inheritdoc cref="HashSet{T}.Add"/>
    public bool Add(T item) => store.TryAdd(new(item), value: true, isTest: false);

    /// <inheritdoc cref="HashSet{T}.Remove"/>
    public bool Remove(T item) => store.Remove(new(item)).WasPresent;

    /// <inheritdoc/>
    public override bool Contains(T item) => store.Get(new(item)).IsPresent;

    /// <inheritdoc cref="HashSet{T}.TryGetValue"/>
    public bool TryGetValue(T equalValue, [MaybeNullWhen(false)] out T actualValue)
    {
        var (isPresent, element) = store.Spelling(new(equalValue));
        actualValue = element.Value;
        return isPresent;
    }

    /// <inheritdoc/>
    public override void Clear() => store.Clear();

    /// <inheritdoc cref="HashSet{T}.RemoveWhere"/>
    public int RemoveWhere(Predicate<T> match)
    {
        ArgumentNullException.ThrowIfNull(match);
        return Guard.Atomically(writes: true, () => ToArray().Count(item => match(item) && Remove(item)));
    }

    /// <inheritdoc cref="HashSet{T}.UnionWith"/>
    public void UnionWith(IEnumerable<T> other) => Change(other, theirs => Array.ForEach(theirs, Append));

    /// <inheritdoc cref="HashSet{T}.ExceptWith"/>
    public void ExceptWith(IEnumerable<T> other) => Change(other, theirs => Array.ForEach(theirs, item => Remove(item)));

    /// <inheritdoc cref="HashSet{T}.IntersectWith"/>
    public void IntersectWith(IEnumerable<T> other) =>
        Change(other, theirs => Array.ForEach([.. ToArray().Except(theirs, Comparer)], item => Remove(item)));

    /// <inheritdoc cref="HashSet{T}.SymmetricExceptWith"/>
    public void SymmetricExceptWith(IEnumerable<T> other) =>
        Change(other, theirs => Array.ForEach([.. theirs.Distinct(Comparer)], item => _ = Remove(item) || Add(item)));

    /// <inheritdoc cref="HashSet{T}.IsSubsetOf"/>
    public bool IsSubsetOf(IEnumerable<T> other) => Test(other, static (mine, theirs) => mine.IsSubsetOf(theirs));

    /// <inheritdoc cref="HashSet{T}.IsProperSubsetOf"/>
    public bool IsProperSubsetOf(IEnumerable<T> other) => Test(other, static (mine, theirs) => mine.IsProperSubsetOf(theirs));

    /// <inheritdoc cref="HashSet{T}.IsProperSupersetOf"/>
    public bool IsProperSupersetOf(IEnumerable<T> other) => Test(other, static (mine, theirs) => mine.IsProperSupersetOf(theirs));

    /// <inheritdoc cref="HashSet{T}.SetEquals"/>
    public bool SetEquals(IEnumerable<T> other) => Test(other, static (mine, theirs) => mine.SetEquals(theirs));

    /// <inheritdoc cref="HashSet{T}.IsSupersetOf"/>
    public bool IsSupersetOf(IEnumerable<T> other) =>
        Listed(other) is var theirs && Guard.Atomically(writes: false, () => Array.TrueForAll(theirs, Contains));

    /// <inheritdoc cref="HashSet{T}.Overlaps"/>
    public bool Overlaps(IEnumerable<T> other) =>
        Listed(other) is var theirs && Guard.Atomically(writes: false, () => Array.Exists(theirs, Contains));

    /// <inheritdoc cref="HashSet{T}.CopyTo(T[])"/>
    public void CopyTo(T[] array) => CopyTo(array, 0);

    /// <inheritdoc cref="HashSet{T}.CopyTo(T[], int, int)"/>
    public void CopyTo(T[] array, int arrayIndex, int count) => new HashSet<T>(ToArray(), Comparer).CopyTo(array, arrayIndex, count);

    /// <summary>Does nothing, as the set grows by itself, and returns the capacity that was asked for.</summary>
    /// <param name="capacity">How many elements are expected.</param>
    [SuppressMessage("Performance", "CA1822", Justification = "It stands in for an instance member.")]
    public int EnsureCapacity(int capacity) => capacity >= 0 ? capacity : throw new ArgumentOutOfRangeException(nameof(capacity));

    /// <inheritdoc/>
    public override T[] ToArray() => [.. store.Copy().Select(pair => pair.Key.Value)];

    /// <inheritdoc/>
    public override IEnumerator<T> GetEnumerator() => Elements(store.GetEnumerator());

    void IScannable.PlanScan(TransactionContext context) => Access?.Locks.PlanScan(context, null);

    internal override Array Glimpse() => Array.ConvertAll(store.Glimpse(), pair => pair.Key.Value);

    private protected override Action TakeContents() => store.Mover(() => store = DictionaryStore<Element<T>, bool>.Hashed(Guard, equality));

    private protected override void Append(T item) => Add(item);

    private protected override bool RemoveOne(T item) => Remove(item);

    private static IEnumerator<T> Elements(IEnumerator<KeyValuePair<Element<T>, bool>> pairs)
    {
        using (pairs)
        {
            while (pairs.MoveNext())
            {
                yield return pairs.Current.Key.Value;
            }
        }
    }

    private void Change(IEnumerable<T> other, Action<T[]> change)
    {
        var theirs = Listed(other);
        Guard.Atomically(writes: true, () =>
        {
            change(theirs);
            return true;
        });
    }

    private bool Test(IEnumerable<T> other, Func<HashSet<T>, T[], bool> test) =>
        Listed(other) is var theirs && test(new(ToArray(), Comparer), theirs);
}
