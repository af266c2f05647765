using System.Text.RegularExpressions;
using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>The resources that stand for a schedule's items, and the way back from the runtime's names to the typed ones.</summary>
internal sealed partial class Items
{
    private const int Most = 1000;

    private readonly Dictionary<string, Item> _byName = [];
    private readonly Dictionary<string, string> _names = [];

    /// <exception cref="HistoryFormatException">There are too many, or the tree protocol is given one that is in no tree.</exception>
    public Items(TypedSchedule schedule, Scheme scheme)
    {
        for (int position = 0; position < schedule.Operations.Events.Count; position++)
        {
            string? name = schedule.Operations.Events[position].Resource;
            if (scheme == Scheme.Tree && name is not null && schedule.Hierarchy.Find(name) is null)
            {
                throw schedule.Operations.ErrorAt(position, $"The tree protocol needs to know where {Printable.Text(name)} is. Put a line such as 'tree: A(B, C)' before the operations.");
            }

            var missing = new Stack<string>();
            for (; name is not null && !_byName.ContainsKey(name); name = ParentOf(name))
            {
                missing.Push(name);
            }

            if (_byName.Count + missing.Count > Most)
            {
                throw schedule.Operations.ErrorAt(position, $"A replay takes at most {Most:N0} items, their ancestors included.");
            }

            var parent = name is null ? null : _byName[name];
            foreach (string child in missing)
            {
                _byName[child] = parent = new Item(scheme, parent);
                _names[parent.RuntimeName] = child;
            }
        }

        // Under two-phase locking a parent's lock covers its children, which a typed tree does not mean.
        string? ParentOf(string name) => schedule.Hierarchy.Find(name) is { } node && (scheme == Scheme.Tree || (scheme == Scheme.TwoPhase && !node.IsTree)) ? node.Parent : null;
    }

    public Item this[string name] => _byName[name];

    /// <summary>Null for a lock of the engine's own.</summary>
    public string? TypedName(string? runtimeName) => runtimeName is null ? null : _names.GetValueOrDefault(runtimeName);

    /// <summary>Puts the typed names into a message of the runtime.</summary>
    public string Translate(string message) =>
        Mention().Replace(message, found => TypedName(found.Groups["name"].Value) is { } name ? Printable.Text(name) : found.Value);

    [GeneratedRegex($@"(?<name>{nameof(Tool.Item)}#\d+)(\.{Tool.Item.Property})?")]
    private static partial Regex Mention();
}
