namespace LockPoint.History;

/// <summary>The parents that lines such as <c>tree: A(B(D, E), C)</c> and <c>hierarchy: db(table(row))</c> declare.</summary>
internal sealed class TypedHierarchy
{
    private readonly Dictionary<string, (string? Parent, bool IsTree)> _nodes = [];
    private readonly HashSet<string> _linked = [];

    public void Declare(string text, int line, int start, bool isTree, OperationScanner scanner)
    {
        var open = new Stack<string>();
        string? last = null;
        for (int at = start; at < text.Length; at++)
        {
            if (OperationScanner.IsNamePart(text[at]))
            {
                int first = at;
                while (at + 1 < text.Length && OperationScanner.IsNamePart(text[at + 1]))
                {
                    at++;
                }

                last = scanner.Intern(text[first..(at + 1)], line, first + 1);
                if (!_nodes.TryAdd(last, (open.TryPeek(out string? parent) ? parent : null, isTree)))
                {
                    throw new HistoryFormatException($"'{Printable.Text(last)}' is declared twice.", line, first + 1);
                }
            }
            else if (text[at] == '(' && last is not null)
            {
                open.Push(last);
                last = null;
            }
            else if (text[at] == ',' || (text[at] == ')' && open.TryPop(out _)))
            {
                last = null;
            }
            else if (!char.IsWhiteSpace(text[at]))
            {
                throw new HistoryFormatException("Expected names with their children in brackets, as in A(B(D, E), C).", line, at + 1);
            }
        }

        if (open.Count > 0)
        {
            throw new HistoryFormatException("Expected ')'.", line, text.Length + 1);
        }
    }

    /// <summary>Null if the name is not declared.</summary>
    public (string? Parent, bool IsTree)? Find(string name) => _nodes.TryGetValue(name, out var node) ? node : null;

    /// <summary>Adds an event with its resource's parent, after links for any ancestors not yet described.</summary>
    public void Emit(HistoryEvent e, (int Line, int Column) place, ParsedEvents output)
    {
        if (e.Resource is not null && _nodes.TryGetValue(e.Resource, out var node))
        {
            e = e with { Parent = node.Parent, IsTree = node.IsTree };
            _linked.Add(e.Resource);
            for (string? above = node.Parent; !node.IsTree && above is not null && _nodes[above].Parent is { } parent && _linked.Add(above); above = parent)
            {
                output.Add(new HistoryEvent(HistoryEventKind.Link, e.Transaction) { Resource = above, Parent = parent }, place.Line, place.Column);
            }
        }

        output.Add(e, place.Line, place.Column);
    }
}
