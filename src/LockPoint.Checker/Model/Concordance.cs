namespace LockPoint.Checker.Model;

/// <summary>Which members of a project mention which words. It may find too many members, but not too few.</summary>
internal sealed class Concordance
{
    private readonly Dictionary<string, List<Outline>> byWord = [];
    private readonly Dictionary<string, int> distances = [];

    public Concordance(List<Outline> members)
    {
        Members = members;
        foreach (var member in members)
        {
            foreach (var word in member.Words)
            {
                (byWord.TryGetValue(word, out var list) ? list : byWord[word] = []).Add(member);
            }
        }

        foreach (var (member, distance) in Spread(member => member.MayLock, _ => true, Limits.Checker.Calls))
        {
            distances[member.Name] = distances.TryGetValue(member.Name, out var shorter) ? shorter : distance;
        }

        PossibleWrappers =
            [.. Spread(member => member.MayWrapLock, member => member.MayWrapWrapper, Limits.Checker.Wrappers - 1)
                .Select(found => found.Member)];
    }

    public List<Outline> Members { get; }

    public List<Outline> PossibleWrappers { get; }

    public IEnumerable<Outline> Mentioning(string word) => byWord.TryGetValue(word, out var members) ? members : [];

    /// <summary>Whether a member of the name may reach a lock within so many further calls.</summary>
    public bool MayLock(string name, int calls) => distances.TryGetValue(name, out var distance) && distance <= calls;

    /// <summary>Some members, and those that lead to them, nearest first.</summary>
    private List<(Outline Member, int Distance)> Spread(Func<Outline, bool> isFirst, Func<Outline, bool> passesOn, int limit)
    {
        var found = Members.Where(isFirst).Select(member => (Member: member, Distance: 0)).ToList();
        var seen = new HashSet<Outline>(found.Select(first => first.Member));
        var names = new HashSet<string> { nameof(IDisposable.Dispose) };
        for (var i = 0; i < found.Count && found[i].Distance < limit; i++)
        {
            var (member, distance) = found[i];
            if (names.Add(member.Name))
            {
                found.AddRange(Mentioning(member.Name).Where(passesOn).Where(seen.Add)
                    .Select(caller => (caller, distance + 1)));
            }
        }

        return found;
    }
}
