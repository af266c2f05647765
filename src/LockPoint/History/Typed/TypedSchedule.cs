namespace LockPoint.History;

/// <summary>A schedule as it was typed: its locks are still requests, which nobody has granted.</summary>
internal sealed record TypedSchedule(ParsedEvents Operations, TypedHierarchy Hierarchy)
{
    /// <summary>Reads a schedule that is to be run, and refuses whatever <see cref="TransactionHistory.Read"/> would.</summary>
    public static TypedSchedule Read(Stream stream)
    {
        var lines = new LineReader(new DecodingReader(stream));
        if (lines.SkipBlankLines() && RecordingReader.Recognizes(lines.Text))
        {
            throw new HistoryFormatException("This is a recording, which can be checked but not run again. Expected a typed schedule such as r1(A) w2(A) c1.");
        }

        var schedule = new ScheduleParser(lines).Parse();
        _ = new HistoryIndex(schedule.Operations.Events, schedule.Operations.ErrorAt);
        return schedule;
    }
}
