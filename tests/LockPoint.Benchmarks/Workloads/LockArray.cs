namespace LockPoint.Benchmarks;

/// <summary>Numbered locks for the hand-locked peers. A set is entered in ascending order, so no cycle forms.</summary>
internal sealed class LockArray(int count)
{
    private readonly Lock[] locks = [.. Enumerable.Range(0, count).Select(_ => new Lock())];

    public Lock this[int index] => locks[index];

    /// <summary>Sorts the indexes in place. One may appear twice, because the locks are reentrant.</summary>
    public Held Enter(Span<int> indexes)
    {
        indexes.Sort();
        foreach (var index in indexes)
        {
            locks[index].Enter();
        }

        return new(locks, indexes);
    }

    public readonly ref struct Held(Lock[] locks, ReadOnlySpan<int> indexes)
    {
        private readonly ReadOnlySpan<int> indexes = indexes;

        public void Dispose()
        {
            foreach (var index in indexes)
            {
                locks[index].Exit();
            }
        }
    }
}
