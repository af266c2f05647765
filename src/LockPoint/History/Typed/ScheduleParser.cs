using System.Text.RegularExpressions;

namespace LockPoint.History;

/// <summary>Reads a schedule typed by hand, starting at the line that <paramref name="lines"/> stands on.</summary>
internal sealed partial class ScheduleParser(LineReader lines)
{
    private readonly ParsedEvents _typed = new();
    private readonly TypedHierarchy _hierarchy = new();
    private readonly HashSet<long> _listed = [];
    private ScheduleTable? _table;
    private bool _interleaved;
    private int _firstCrowded = -1;

    public TypedSchedule Parse()
    {
        var scanner = new OperationScanner(_typed);
        do
        {
            ReadLine(Vocabulary.Plain(lines.Text), scanner);
        }
        while (lines.SkipBlankLines());

        if (_typed.Events.Count == 0)
        {
            throw new HistoryFormatException("The input has no operations. Expected a recording, or a schedule such as r1(A) w2(A) c1.");
        }

        if (!_interleaved && _listed.Count > 1 && _firstCrowded >= 0)
        {
            throw _typed.ErrorAt(_firstCrowded, "Each transaction has one line, which does not say how they interleave. "
                + "Write one operation on each line, or all in order as in r1(A) w2(A).");
        }

        return new TypedSchedule(_typed, _hierarchy);
    }

    private void ReadLine(string text, OperationScanner scanner)
    {
        if (text.Contains('\0'))
        {
            throw new HistoryFormatException("This is not text. Expected a recording or a schedule in UTF-8 or UTF-16.", lines.Number, text.IndexOf('\0') + 1);
        }

        if (RecordingReader.Recognizes(text) && text.Contains("\":", StringComparison.Ordinal))
        {
            throw new HistoryFormatException("This is JSON, but a recording has nothing before its header line, and is not an array.", lines.Number);
        }

        bool preamble = _table is null && _typed.Events.Count == 0;
        if ((preamble && (_table = ScheduleTable.FromHeader(text, lines.Number)) is not null) || IsRemark(text))
        {
            return;
        }

        if (_table is not null)
        {
            _table.ReadRow(text, lines.Number, scanner, _typed);
        }
        else if (Declaration().Match(text) is { Success: true } declaration)
        {
            _hierarchy.Declare(text, lines.Number, declaration.Length, declaration.Groups["tree"].Success, scanner);
        }
        else if (!preamble || !IsTitle(text))
        {
            ReadOperations(text, preamble ? LabelLength(text) : 0, scanner);
        }
    }

    /// <summary>In a table, dashes may fill an empty first cell, so they start no comment there.</summary>
    private bool IsRemark(string text) => Vocabulary.Remark().Match(text) is { Success: true } remark && (_table is null || !remark.Groups["dashes"].Success);

    private void ReadOperations(string text, int start, OperationScanner scanner)
    {
        int before = _typed.Events.Count;
        scanner.Scan(text, lines.Number, Math.Max(start, StepNumber().Match(text).Length).., null);
        int added = _typed.Events.Count - before;
        if (added == 0)
        {
            return;
        }

        // "T1: ..." once for each transaction is a list of programs, or has time running sideways: no order of lines.
        _interleaved = _interleaved || scanner.Prefixes != 1 || !_listed.Add(_typed.Events[before].Transaction);
        if (added > 1 && _firstCrowded < 0)
        {
            _firstCrowded = before + 1;
        }
    }

    /// <summary>To skip a mistyped operation as a title could change the verdict, so any resemblance rules a title out.</summary>
    private static bool IsTitle(string text) =>
        !(Vocabulary.Operation().IsMatch(text) || Vocabulary.Call().IsMatch(text) || Vocabulary.TransactionFirst().IsMatch(text) || StartsWithOperation(text));

    private static bool StartsWithOperation(string text) => FirstWord().Match(text) is { Success: true } word
        && Vocabulary.Meaning(word.Groups[1].Value.Replace("-", "").Replace("_", "").ToLowerInvariant()) is not null;

    /// <summary>The length of a name before the schedule, as in <c>S1: r1(A)</c> or <c>H = r1(A)</c>.</summary>
    private static int LabelLength(string text) => Label().Match(text) is { Success: true } label
        && !Vocabulary.TransactionFirst().IsMatch(text) && !Vocabulary.Operation().IsMatch(label.Value) && !label.Value.Contains('#') ? label.Length : 0;

    [GeneratedRegex(@"^\s*((?<tree>tree)|hierarchy)\s*:", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Declaration();

    [GeneratedRegex(@"^(?>[^()\[\]:=]*)(:=|[:=])")]
    private static partial Regex Label();

    [GeneratedRegex(@"^\s*(\(\d+\)|\d+[.):,;|\s])")]
    private static partial Regex StepNumber();

    // An operation that has a number or an item, and is not the name of the schedule.
    [GeneratedRegex(@"^(?>[\W\d]*)(\p{L}(?>[-_]?\p{L})*)(?:_?(?>\d*\s*)[(\[]|(?<=\b[bB]|\p{L}{2})_?(?>\d+)(?!\s*[:=]))")]
    private static partial Regex FirstWord();
}
