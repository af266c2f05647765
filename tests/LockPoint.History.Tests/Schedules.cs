namespace LockPoint.History.Tests;

internal static class Schedules
{
    public static Verdict Judge(string schedule) => TransactionHistory.Parse(schedule).Judge();

    public static Verdict Judge(params HistoryEvent[] events) => new TransactionHistory(events).Judge();

    public static string Spell(IEnumerable<HistoryEvent> events) => string.Join(' ', events);

    public static string? Names(IEnumerable<long>? ids) => ids is null ? null : string.Join(' ', ids);

    public static HistoryEvent Read(long transaction, string resource) => new(HistoryEventKind.Read, transaction) { Resource = resource };

    public static HistoryEvent Write(long transaction, string resource) => new(HistoryEventKind.Write, transaction) { Resource = resource };

    public static HistoryEvent Grant(long transaction, string resource, LockMode mode = LockMode.Exclusive) =>
        new(HistoryEventKind.Grant, transaction) { Resource = resource, Mode = mode };

    public static HistoryEvent Commit(long transaction) => new(HistoryEventKind.Commit, transaction);

    public static HistoryEvent Save(long transaction, int savepoint) => new(HistoryEventKind.Savepoint, transaction) { Savepoint = savepoint };

    public static HistoryEvent UndoTo(long transaction, int savepoint) => new(HistoryEventKind.RollbackToSavepoint, transaction) { Savepoint = savepoint };
}
