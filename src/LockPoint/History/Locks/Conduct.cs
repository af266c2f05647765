using static LockPoint.History.ObeyedProtocols;

namespace LockPoint.History;

/// <summary>Follows one transaction's lock operations up to its end, and strikes off each protocol that it breaks.</summary>
internal sealed class Conduct(long id, string? declared, string? isolation, LockBook book, Hierarchy hierarchy)
{
    private const ObeyedProtocols AnyTwoPhase = TwoPhase | StrictTwoPhase | RigorousTwoPhase | ConservativeTwoPhase;

    private readonly ObeyedProtocols _promised = Named(declared);
    private ObeyedProtocols _unbroken = AnyTwoPhase | Tree | MultipleGranularity;
    private Dictionary<(string Parent, LockMode Needed), int>? _children;
    private HashSet<string>? _constructed;
    private HashSet<string>? _treeNodes;
    private bool _shrinking;
    private bool _accessed;
    private bool _nested;
    private bool _readUnlocked;

    public int? LockPoint { get; private set; }

    /// <summary>Leaves out the protocols that hold only because they had nothing to apply to.</summary>
    public ObeyedProtocols Obeyed => _readUnlocked
        ? None
        : _unbroken & ~(_nested ? None : MultipleGranularity) & ~(_treeNodes is null && _promised != Tree ? Tree : None);

    /// <summary>False under a protocol that the judge does not know to be based on locks.</summary>
    public static bool AppliesTo(string? protocol) => protocol is null || Named(protocol) != None;

    public static ObeyedProtocols Named(string? protocol) => protocol switch
    {
        nameof(TwoPhase) => TwoPhase,
        nameof(StrictTwoPhase) => StrictTwoPhase,
        nameof(RigorousTwoPhase) => RigorousTwoPhase,
        nameof(ConservativeTwoPhase) => ConservativeTwoPhase,
        nameof(Tree) => Tree,
        _ => None,
    };

    /// <summary>Whether a lock on the resource or an ancestor covers a read or write, or the isolation level excuses it.</summary>
    public bool Access(in HistoryEvent e)
    {
        _accessed = true;
        var needed = e.Kind == HistoryEventKind.Write ? LockMode.Exclusive : LockMode.Shared;
        for (string? resource = e.Resource; resource is not null; resource = e.IsTree ? null : hierarchy.ParentOf(resource))
        {
            if (book.Holds(id, resource, needed))
            {
                return true;
            }
        }

        // The transaction's promises about the locks that it does take still stand.
        if (e.Kind == HistoryEventKind.Read && isolation is "RepeatableRead" or "ReadCommitted" or "ReadUncommitted")
        {
            _readUnlocked = true;
            return true;
        }

        _unbroken = None;
        return false;
    }

    /// <summary>Notes a grant or upgrade. Returns what is wrong with it, if anything.</summary>
    public string? Strengthen(in HistoryEvent e, int position, LockMode? old, LockMode mode)
    {
        string resource = e.Resource!;
        if (e.IsNew)
        {
            // Nobody else can have reached a new resource, so its lock is outside every rule of order.
            (_constructed ??= []).Add(resource);
            return null;
        }

        bool first = LockPoint is null;
        LockPoint = position;
        string? fault = Break(_shrinking, AnyTwoPhase, "comes after a release or downgrade")
            ?? Break(_accessed, ConservativeTwoPhase, "comes after a read or write");
        string? placement = e.IsTree ? EnterTree(e, mode, first) : EnterHierarchy(resource, old, mode);
        return fault ?? placement;
    }

    /// <summary>Notes a downgrade, or a release if <paramref name="mode"/> is null. Returns what is wrong with it, if anything.</summary>
    public string? Weaken(string resource, LockMode old, LockMode? mode)
    {
        _shrinking = true;
        CountChild(resource, old, mode);
        bool losesWrites = ModeRules.Includes(old, LockMode.IntentionExclusive) && (old, mode) != (LockMode.SharedIntentionExclusive, LockMode.IntentionExclusive);
        string? fault = Break(true, RigorousTwoPhase | ConservativeTwoPhase | (losesWrites ? StrictTwoPhase : None), "comes before the end");
        if (Strands(resource, mode, LockMode.IntentionShared) || Strands(resource, mode, LockMode.IntentionExclusive))
        {
            _unbroken &= ~MultipleGranularity;
            return "leaves a locked child without the lock it needs on its parent";
        }

        return fault;
    }

    private string? EnterTree(in HistoryEvent e, LockMode mode, bool first) =>
        Break(!(_treeNodes ??= []).Add(e.Resource!), Tree, "locks a node for the second time")
        ?? Break(mode != LockMode.Exclusive, Tree, "is not exclusive")
        ?? Break(!first && (e.Parent is null || book.ModeOf(id, e.Parent) is null), Tree, "is not the first lock, and its parent is not held");

    private string? EnterHierarchy(string resource, LockMode? old, LockMode mode)
    {
        string? fault = Break(true, Tree, "is not on a tree resource");
        if (hierarchy.ParentOf(resource) is not { } parent)
        {
            return fault;
        }

        _nested = true;
        CountChild(resource, old, mode);
        var needed = ModeRules.NeededOnParent(mode);
        if (book.Holds(id, parent, needed) || _constructed?.Contains(resource) == true)
        {
            return fault;
        }

        _unbroken &= ~MultipleGranularity;
        return $"needs at least {ModeRules.Abbreviate(needed)} on its parent {Printable.Text(parent)}";
    }

    private void CountChild(string resource, LockMode? old, LockMode? mode)
    {
        if (hierarchy.ParentOf(resource) is { } parent && _constructed?.Contains(resource) != true)
        {
            Count(old, -1);
            Count(mode, +1);
        }

        void Count(LockMode? held, int change)
        {
            if (held is { } child)
            {
                var key = (parent, ModeRules.NeededOnParent(child));
                (_children ??= [])[key] = _children.GetValueOrDefault(key) + change;
            }
        }
    }

    private bool Strands(string parent, LockMode? kept, LockMode needed) =>
        _children?.GetValueOrDefault((parent, needed)) > 0 && !(kept is { } mode && ModeRules.Includes(mode, needed));

    /// <summary>Breaking a protocol is a fault only in a transaction that began under it, and is reported once.</summary>
    private string? Break(bool condition, ObeyedProtocols protocols, string reason)
    {
        var broken = condition ? _unbroken & protocols : None;
        _unbroken &= ~broken;
        return (broken & _promised) != None ? $"{reason}, which {declared} forbids" : null;
    }
}
