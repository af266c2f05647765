using System.Diagnostics;
using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>Enumerates a collection in place, in the attempt that has entered it.</summary>
internal static class Enumerators
{
    public static InvalidOperationException Modified() => new("Collection was modified; enumeration operation may not execute.");

    /// <summary>Checks before each step that the attempt still runs, and has not changed the collection.</summary>
    public static IEnumerator<T> Checked<T, TVersion>(IEnumerable<T> items, Func<TVersion> version)
    {
        var (attempt, first) = (new Transaction(Ambient.OnThread ?? Ambient.Flow!.Context!), version());
        return Steps();

        IEnumerator<T> Steps()
        {
            using var each = items.GetEnumerator();
            while (IsUnchanged() && each.MoveNext())
            {
                yield return each.Current;
            }
        }

        bool IsUnchanged()
        {
            attempt.Enter().Dispose();
            return EqualityComparer<TVersion>.Default.Equals(version(), first) ? true : throw Modified();
        }
    }
}

/// <summary>What a debugger shows of a collection. It takes no lock, so it may show a change that is under way.</summary>
internal sealed class CollectionView(GuardedCollection collection)
{
    [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
    public Array Items => collection.Glimpse();
}
