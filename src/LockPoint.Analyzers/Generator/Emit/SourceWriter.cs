using System.Text;

namespace LockPoint.Analyzers.Generator.Emit;

/// <summary>Writes indented lines, with one line ending on every platform.</summary>
internal sealed class SourceWriter
{
    private readonly StringBuilder text = new();
    private int depth;

    public string Indent => new(' ', depth * 4);

    public SourceWriter Line(string line = "")
    {
        text.Append(line.Length == 0 || line[0] == '#' ? "" : Indent).Append(line).Append('\n');
        return this;
    }

    public SourceWriter Lines(IEnumerable<string> lines) => lines.Aggregate(this, (writer, line) => writer.Line(line));

    public SourceWriter Raw(string raw)
    {
        text.Append(raw);
        return this;
    }

    public SourceWriter Open(string? header = null)
    {
        (header is null ? this : Line(header)).Line("{");
        depth++;
        return this;
    }

    public SourceWriter Close()
    {
        depth--;
        return Line("}");
    }

    public void Indented(Action write)
    {
        depth++;
        write();
        depth--;
    }

    public SourceWriter CloseAll() => depth == 0 ? this : Close().CloseAll();

    public override string ToString() => text.ToString();
}

/// <summary>One output. The compiler is spared a file whose text has not changed.</summary>
internal sealed record GeneratedFile(string Name, string Text);
