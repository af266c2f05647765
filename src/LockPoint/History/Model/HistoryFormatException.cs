namespace LockPoint.History;

/// <summary>The input is not a history: it is malformed, ambiguous, impossible or too large.</summary>
public sealed class HistoryFormatException : FormatException
{
    internal HistoryFormatException(string problem, int line = 0, int column = 0)
        : base(line == 0 ? problem : column == 0 ? $"Line {line}: {problem}" : $"Line {line}, column {column}: {problem}")
    {
        Line = line;
        Column = column;
    }

    /// <summary>The line of the fault, from 1; 0 if it has none.</summary>
    public int Line { get; }

    /// <summary>The column of the fault, from 1; 0 if it has none.</summary>
    public int Column { get; }
}
