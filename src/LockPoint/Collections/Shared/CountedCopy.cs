namespace LockPoint.Collections;

/// <summary>
/// Library code copies a collection by asking its interface for the count and then for the elements. Where no lock spans the two, a
/// removal in between would leave default values in the copy, so the second step fails as an enumeration would.
/// </summary>
internal static class CountedCopy
{
    [ThreadStatic]
    private static (int Collection, int Count) last;

    public static int Note(CollectionGuard guard, int count)
    {
        last = (guard.Node.Order, count);
        return count;
    }

    public static List<T> Check<T>(CollectionGuard guard, List<T> copy)
    {
        var (collection, count) = last;
        last = default;
        return collection == guard.Node.Order && count > copy.Count ? throw Enumerators.Modified() : copy;
    }
}
