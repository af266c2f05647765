namespace LockPoint.History;

/// <summary>Who holds what. Holders are filed by mode, so a thousand compatible holders cost a request nothing.</summary>
internal sealed class LockBook
{
    private readonly Dictionary<(long, string), LockMode> _modes = [];
    private readonly Dictionary<(string, LockMode), HashSet<long>> _holders = [];

    public LockMode? ModeOf(long transaction, string resource) => _modes.TryGetValue((transaction, resource), out var mode) ? mode : null;

    public bool Holds(long transaction, string resource, LockMode atLeast) => ModeOf(transaction, resource) is { } held && ModeRules.Includes(held, atLeast);

    /// <summary>Changes a transaction's mode on a resource; null releases it.</summary>
    public void Set(long transaction, string resource, LockMode? mode)
    {
        if (_modes.Remove((transaction, resource), out var old) && _holders[(resource, old)] is var former && former.Remove(transaction) && former.Count == 0)
        {
            _holders.Remove((resource, old));
        }

        if (mode is { } held)
        {
            _modes[(transaction, resource)] = held;
            if (!_holders.TryGetValue((resource, held), out var holders))
            {
                _holders[(resource, held)] = holders = [];
            }

            holders.Add(transaction);
        }
    }

    /// <summary>The other transactions whose locks rule out this mode.</summary>
    public IEnumerable<long> Blockers(long transaction, string resource, LockMode mode)
    {
        foreach (var held in ModeRules.All)
        {
            if (!ModeRules.Compatible(held, mode) && _holders.TryGetValue((resource, held), out var holders))
            {
                foreach (long holder in holders.Where(holder => holder != transaction))
                {
                    yield return holder;
                }
            }
        }
    }
}
