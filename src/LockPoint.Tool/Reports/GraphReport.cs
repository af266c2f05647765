using System.Text;
using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>The precedence graph as text for Mermaid or Graphviz.</summary>
internal static class GraphReport
{
    // Mermaid refuses more than 500 edges, and 30 transactions in a serial order have at most 435.
    private const int Room = 30;

    public static string Mermaid(TransactionHistory history, Verdict verdict)
    {
        var excerpt = new Excerpt(history, verdict, Room, withAborted: false);
        List<string> lines = ["flowchart LR"];
        if (excerpt.Note is { } note)
        {
            lines.Add($"  note[\"{note}\"]");
        }

        lines.AddRange(excerpt.Transactions.Select(t => $"  T{t.Id}([{MermaidText(Excerpt.Label(t))}])"));
        lines.AddRange(excerpt.Edges.Select(edge => $"  T{edge.From} {(edge.InCycle ? "==>" : "-->")}|{MermaidText(edge.Label)}| T{edge.To}"));
        if (Enumerable.Range(0, excerpt.Edges.Count).Where(i => excerpt.Edges[i].InCycle).ToList() is { Count: > 0 } marked)
        {
            lines.Add($"  linkStyle {string.Join(',', marked)} stroke:#c62828");
        }

        return string.Join('\n', lines);
    }

    public static string Dot(TransactionHistory history, Verdict verdict)
    {
        var excerpt = new Excerpt(history, verdict, Room, withAborted: false);
        List<string> lines = ["digraph precedence {", "  rankdir=LR;"];
        if (excerpt.Note is { } note)
        {
            lines.Add($"  label={DotText(note)};");
        }

        lines.AddRange(excerpt.Transactions.Select(t => $"  T{t.Id} [label={DotText(Excerpt.Label(t))}];"));
        lines.AddRange(excerpt.Edges.Select(edge => $"  T{edge.From} -> T{edge.To} [label={DotText(edge.Label)}{(edge.InCycle ? ", color=\"#c62828\", penwidth=2" : "")}];"));
        lines.Add("}");
        return string.Join('\n', lines);
    }

    /// <summary>Mermaid reads HTML, Markdown and directives inside labels, so all but plainly harmless characters become entities.</summary>
    private static string MermaidText(string text) =>
        $"\"{string.Concat(text.EnumerateRunes().Select(c => Rune.IsLetterOrDigit(c) || c.Value is ' ' or '(' or ')' or '.' or '→' ? c.ToString() : $"#{c.Value};"))}\"";

    /// <summary>Graphviz reads backslash escapes and entities inside quotes.</summary>
    private static string DotText(string text) => $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("&", "&amp;")}\"";
}
