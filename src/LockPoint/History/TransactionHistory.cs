namespace LockPoint.History;

/// <summary>What some transactions did, in the order in which they did it.</summary>
public sealed class TransactionHistory
{
    private readonly HistoryIndex _index;

    /// <summary>Makes a history of a copy of <paramref name="events"/>.</summary>
    /// <exception cref="HistoryFormatException">An event is incomplete or impossible, such as a write after its commit.</exception>
    public TransactionHistory(IEnumerable<HistoryEvent> events)
    {
        ArgumentNullException.ThrowIfNull(events);
        List<HistoryEvent> copy = [.. events];
        _index = new HistoryIndex(copy, (position, problem) => new HistoryFormatException($"Event {position + 1}: {problem}"));
        Events = copy.AsReadOnly();
        Warnings = [];
    }

    private TransactionHistory(LineReader lines)
    {
        var parsed = new ParsedEvents();
        if (lines.SkipBlankLines() && RecordingReader.Recognizes(lines.Text))
        {
            new RecordingReader(lines, parsed).Read();
        }
        else
        {
            var (operations, hierarchy) = new ScheduleParser(lines).Parse();
            new TypedLocks(operations, hierarchy, parsed).Resolve();
        }

        _index = new HistoryIndex(parsed.Events, parsed.ErrorAt);
        Events = parsed.Events.AsReadOnly();
        Warnings = parsed.Warnings.AsReadOnly();
    }

    /// <summary>The events. A verdict refers to them by their index in this list.</summary>
    public IReadOnlyList<HistoryEvent> Events { get; }

    /// <summary>What was wrong with the input without making it unreadable, such as a last line that is cut off.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a typed schedule, such as <c>r1(A) w2(A) c1</c>, or the text of a recording.</summary>
    /// <exception cref="HistoryFormatException">The text is malformed, ambiguous or too large.</exception>
    public static TransactionHistory Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new TransactionHistory(new LineReader(new StringReader(text)));
    }

    /// <summary>Reads a recording or a typed schedule in UTF-8, UTF-16 or UTF-32, and leaves the stream open.</summary>
    /// <exception cref="HistoryFormatException">The input is malformed, ambiguous or too large.</exception>
    public static TransactionHistory Read(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return new TransactionHistory(new LineReader(new DecodingReader(stream)));
    }

    /// <summary>Judges the history, with a budget of 20 million steps for view serializability.</summary>
    public Verdict Judge() => Judge(20_000_000);

    /// <summary>Judges the history.</summary>
    /// <param name="viewBudget">The steps that the search for a view-equivalent order may take before it is undecided.</param>
    public Verdict Judge(long viewBudget)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(viewBudget);
        return new Verdict(_index, viewBudget);
    }
}
