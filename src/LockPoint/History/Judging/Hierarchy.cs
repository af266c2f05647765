namespace LockPoint.History;

/// <summary>The fixed parents of resources. Tree nodes are left out: their parents may change, and cover nothing.</summary>
internal sealed class Hierarchy
{
    public const int MaxDepth = 1000;

    private readonly Dictionary<string, (string Parent, int Position)> _links = [];

    public Hierarchy(List<HistoryEvent> events, Func<int, string, Exception> error)
    {
        for (int position = 0; position < events.Count; position++)
        {
            if (events[position] is { IsTree: false, Resource: { } child, Parent: { } parent }
                && !_links.TryAdd(child, (parent, position)) && _links[child].Parent != parent)
            {
                throw error(position, $"{Printable.Text(child)} has two parents, {Printable.Text(_links[child].Parent)} and {Printable.Text(parent)}. Each resource needs a name of its own.");
            }
        }

        foreach (var (child, link) in _links)
        {
            int depth = 0;
            for (string? ancestor = link.Parent; ancestor is not null; ancestor = ParentOf(ancestor))
            {
                if (++depth > MaxDepth)
                {
                    throw error(link.Position, $"The ancestors of {Printable.Text(child)} form a circle, or there are more than {MaxDepth}.");
                }
            }
        }
    }

    public string? ParentOf(string resource) => _links.TryGetValue(resource, out var link) ? link.Parent : null;
}
