using LockPoint.Transactions;

namespace LockPoint.Collections;

/// <summary>A key that was read. It is looked up anew each time, as an absent key's entry goes with its last lock.</summary>
internal sealed class KeyObservation<TKey, TValue>(DictionaryAccess<TKey, TValue> access, TKey key) : Observation(access.Table.Node)
    where TKey : notnull
{
    private (bool IsPresent, TValue Value)? seen;

    public override void Capture() => seen = Committed();

    public override bool HasChanged(bool wasWritten) => seen is { } before && Committed() is { } now
        ? before.IsPresent != now.IsPresent || !AreSame(before.Value, now.Value)
        : wasWritten;

    private (bool IsPresent, TValue Value)? Committed()
    {
        try
        {
            return access.GetCommitted(key);
        }
        catch (Exception)
        {
            // The comparer's exception is for the body to find, not for whoever commits.
            return null;
        }
    }
}
