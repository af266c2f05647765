namespace LockPoint.History;

/// <summary>The events read from text, each with the place it came from.</summary>
internal sealed class ParsedEvents
{
    private readonly List<(int Line, int Column)> _places = [];

    public List<HistoryEvent> Events { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Add(in HistoryEvent e, int line, int column)
    {
        if (Events.Count == InputLimits.Events)
        {
            throw new HistoryFormatException("The input has more than 10,000,000 events, which is the limit.", line, column);
        }

        Events.Add(e);
        _places.Add((line, column));
    }

    public (int Line, int Column) PlaceOf(int position) => _places[position];

    public HistoryFormatException ErrorAt(int position, string problem) => new(problem, _places[position].Line, _places[position].Column);
}
