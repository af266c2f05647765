namespace LockPoint.Collections;

/// <summary>An element of a set as a key, which may not be null.</summary>
internal readonly record struct Element<T>(T Value)
{
    public static IEqualityComparer<Element<T>>? ComparerFor(IEqualityComparer<T>? comparer) => comparer is null ? null
        : EqualityComparer<Element<T>>.Create(
            (first, second) => comparer.Equals(first.Value, second.Value),
            element => element.Value is null ? 0 : comparer.GetHashCode(element.Value));
}
