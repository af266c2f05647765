using System.Globalization;
using System.Text.RegularExpressions;

namespace LockPoint.History;

/// <summary>A schedule laid out with a column for each transaction and time running down.</summary>
internal sealed partial class ScheduleTable
{
    private const char Aligned = ' ';

    private readonly char _delimiter;
    private readonly bool _framed;
    private readonly List<(Range Cell, long? Transaction, bool IsTime)> _columns;
    private long _lastStep = long.MinValue;

    private ScheduleTable(char delimiter, bool framed, List<(Range, long?, bool)> columns) => (_delimiter, _framed, _columns) = (delimiter, framed, columns);

    /// <summary>Null if the line is not the head of a table.</summary>
    public static ScheduleTable? FromHeader(string text, int line)
    {
        char delimiter = "|\t;,".FirstOrDefault(text.Contains, Aligned);
        var columns = new List<(Range, long? Transaction, bool)>();
        bool hasAside = false;
        foreach (var cell in delimiter == Aligned ? Words(text, HeadingWord()) : Split(text, delimiter))
        {
            var heading = Heading().Match(text[cell].Trim(' ', '\t', '"', '*', '`', '$', ':'));
            hasAside |= heading.Groups["aside"].Success;
            if (!heading.Success || (delimiter == Aligned && (hasAside || text[cell] == "#")))
            {
                return null;
            }

            long? transaction = heading.Groups["id"].Success ? long.Parse(heading.Groups["id"].ValueSpan, CultureInfo.InvariantCulture) : null;
            columns.Add((cell, transaction, heading.Groups["time"].Success));
        }

        var named = columns.Select(column => column.Transaction).OfType<long>().ToList();
        if (named.Distinct().Count() != named.Count)
        {
            throw new HistoryFormatException("Two columns have the same transaction.", line, 1);
        }

        return named.Count > (hasAside ? 1 : 0) ? new ScheduleTable(delimiter, IsFramed(text), columns) : null;
    }

    public void ReadRow(string text, int line, OperationScanner scanner, ParsedEvents typed)
    {
        var cells = (_delimiter == Aligned ? Words(text, AlignedCell()) : Split(text, _delimiter)).ToList();
        bool misfit = _delimiter switch
        {
            '|' => (_framed && !IsFramed(text)) || cells.Count > _columns.Count + (_framed ? 1 : 0),
            Aligned => text.TrimEnd().Contains('\t'),
            _ => text.StartsWith("  ", StringComparison.Ordinal) && (cells.Count == 1 || (_delimiter == '\t' && !text.TrimEnd().Contains('\t'))),
        };
        if (misfit)
        {
            throw new HistoryFormatException("The row is not laid out like the head of the table, so its column is unclear.", line, 1);
        }

        int? busy = null;
        for (int i = 0; i < cells.Count; i++)
        {
            var content = text.AsSpan(cells[i]).Trim(" \t\"");
            if (content.IsEmpty)
            {
                continue;
            }

            int place = cells[i].End.Value - text.AsSpan(cells[i]).TrimStart().Length + 1;
            int column = _delimiter == Aligned ? ColumnAbove(cells[i]) : i;
            if (column < 0 || column >= _columns.Count)
            {
                throw new HistoryFormatException("This does not stand under exactly one heading of the table.", line, place);
            }

            if (_columns[column].Transaction is not { } transaction)
            {
                CheckAside(content, column, line, place);
                continue;
            }

            int before = typed.Events.Count;
            scanner.Scan(text, line, cells[i], transaction);
            if (typed.Events.Count > before && (busy ??= column) != column)
            {
                throw new HistoryFormatException("Two transactions act in this row, so their order is unclear. Give each a row of its own.", line, place);
            }
        }
    }

    private void CheckAside(ReadOnlySpan<char> content, int column, int line, int place)
    {
        if (Vocabulary.Operation().IsMatch(content) || Vocabulary.Call().IsMatch(content) || content is "c" or "C" or "a" or "A")
        {
            throw new HistoryFormatException("This operation is in a column that belongs to no transaction.", line, place);
        }

        if (_columns[column].IsTime && long.TryParse(content.TrimStart("tT"), CultureInfo.InvariantCulture, out long step))
        {
            _lastStep = step >= _lastStep ? step : throw new HistoryFormatException($"Step {step} comes after step {_lastStep}. Sort the rows by time.", line, place);
        }
    }

    private int ColumnAbove(Range cell)
    {
        bool Overlaps((Range Cell, long?, bool) column) => column.Cell.Start.Value < cell.End.Value && cell.Start.Value < column.Cell.End.Value;
        return _columns.FindIndex(Overlaps) is var first && first == _columns.FindLastIndex(Overlaps) ? first : -1;
    }

    private static bool IsFramed(string text) => text.AsSpan().TrimStart() is ['|', ..];

    private static IEnumerable<Range> Words(string text, Regex word) => word.Matches(text).Select(match => match.Index..(match.Index + match.Length));

    /// <summary>Splits at delimiters that are outside quotes and brackets.</summary>
    private static IEnumerable<Range> Split(string text, char delimiter)
    {
        int start = 0;
        bool quoted = false, bracketed = false;
        for (int i = 0; i < text.Length; i++)
        {
            quoted ^= text[i] == '"';
            bracketed = text[i] is '(' or '[' || (bracketed && text[i] is not (')' or ']'));
            if (text[i] == delimiter && !quoted && !bracketed)
            {
                yield return start..i;
                start = i + 1;
            }
        }

        yield return start..text.Length;
    }

    [GeneratedRegex(@"^((t|tx|transaction ?t?) ?_?\{?(?<id>[0-9]{1,18})\}?|(?<time>time|step|t|#|no\.?|line)|(?<aside>\p{L}[\p{L} _-]*)|)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Heading();

    [GeneratedRegex(@"\S+")]
    private static partial Regex HeadingWord();

    [GeneratedRegex(@"\S+(?: \S+)*")]
    private static partial Regex AlignedCell();
}
