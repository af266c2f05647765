using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>The locks that a body holds on reaching one stop.</summary>
internal sealed class Holdings
{
    /// <summary>What is held on every path.</summary>
    public Dictionary<AccessPath, Mode> Surely { get; private set; } = [];

    /// <summary>What is held on some path.</summary>
    public Dictionary<AccessPath, Mode> Maybe { get; private set; } = [];

    /// <summary>The modes, as a set, of the locks that may be held and have no name here.</summary>
    public int Unnamed { get; set; }

    /// <summary>Whether some lock has been taken on every path.</summary>
    public bool HasLocked { get; set; }

    /// <summary>Whether a brief lock may have been awaited for a read that did not end it.</summary>
    public bool HasBriefLocks { get; set; }

    /// <summary>A tree node that every held node is at or below. While it is needed, nothing can be released.</summary>
    public AccessPath? Top { get; set; }

    /// <summary>The calls that may have acted outside on the way here.</summary>
    public ImmutableHashSet<Happening.Outside> Acts { get; set; } = [];

    public Mode ModeOf(AccessPath path) => Surely.TryGetValue(path, out var mode) ? mode : Mode.None;

    public Holdings Clone() => new()
    {
        Surely = new(Surely),
        Maybe = new(Maybe),
        Unnamed = Unnamed,
        HasLocked = HasLocked,
        HasBriefLocks = HasBriefLocks,
        Top = Top,
        Acts = Acts,
    };

    public void Take(AccessPath? path, Mode mode, bool isCertain)
    {
        if (path is null or AccessPath.Key { First: null })
        {
            Unnamed |= mode.Bit();
            return;
        }

        Maybe[path] = Maybe.TryGetValue(path, out var known) ? known.Join(mode) : mode;
        if (isCertain)
        {
            Surely[path] = ModeOf(path).Join(mode);
            HasLocked = true;
        }
    }

    public void Assign(Happening.Assignment assignment)
    {
        var root = new AccessPath.Root(assignment.Variable);
        var source = assignment.Sources is [Origin.Named named] ? named.Path : null;
        Top = source is not null && source == Top ? root : Top?.Variables.Contains(assignment.Variable) == true ? null : Top;
        var inherited = source is null ? Mode.None : ModeOf(source);
        var below = Surely.Where(held => source is { IsPlural: true } && held.Key != source)
            .Select(held => (Path: held.Key.Replace(source!, root), Mode: held.Value))
            .Where(held => held.Path.Variables.Contains(assignment.Variable) && !held.Path.IsPlural).ToList();
        foreach (var path in Maybe.Keys.Union(Surely.Keys).Where(path => path.Variables.Contains(assignment.Variable)).ToList())
        {
            Unnamed |= Maybe.TryGetValue(path, out var mode) ? mode.Bit() : 0;
            Maybe.Remove(path);
            Surely.Remove(path);
        }

        // What is held through every element is held through this one.
        below.ForEach(held => Surely[held.Path] = held.Mode);
        if (inherited != Mode.None)
        {
            // The lock goes on under the new name, which is the one that later statements use.
            Take(root, inherited, isCertain: true);
            Maybe.Remove(source!);
        }
    }

    /// <summary>Adds another way here. True if that changed anything.</summary>
    public bool Meet(Holdings other)
    {
        var before = Signature();
        Surely = Surely
            .Where(held => other.Surely.ContainsKey(held.Key))
            .ToDictionary(held => held.Key, held => held.Value.Meet(other.Surely[held.Key]));
        foreach (var held in other.Maybe)
        {
            Take(held.Key, held.Value, isCertain: false);
        }

        Unnamed |= other.Unnamed;
        Top = Top == other.Top ? Top : null;
        HasBriefLocks |= other.HasBriefLocks;
        HasLocked &= other.HasLocked;
        var acts = Acts.Count;
        Acts = Acts.Union(other.Acts);
        return before != Signature() || acts != Acts.Count;
    }

    private static int Weight(Dictionary<AccessPath, Mode> locks) => locks.Sum(held => 1 + (int)held.Value);

    private (int, int, int, bool, bool, AccessPath?) Signature() =>
        (Weight(Surely), Weight(Maybe), Unnamed, HasLocked, HasBriefLocks, Top);
}
