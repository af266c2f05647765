using System.Data;
using static System.Data.IsolationLevel;

namespace LockPoint.Tests;

/// <summary>
/// Each anomaly's schedule under each level, on each kind of data. Where the level prevents it, a step waits or a
/// transaction aborts; where it does not, the schedule runs as written and the anomaly shows.
/// </summary>
public class AnomalyTests
{
    private static readonly IsolationLevel[] Levels = [ReadUncommitted, ReadCommitted, RepeatableRead, Serializable];

    /// <summary>The weakest level that prevents it, whether it needs a scan, and its schedule.</summary>
    private static readonly Dictionary<string, (IsolationLevel PreventedFrom, bool Scans, Func<Play, bool> Happens)> Anomalies = new()
    {
        ["G0"] = (ReadUncommitted, false, play => play.Write(1, 1, 11).Write(2, 1, 12).Write(2, 2, 22).Write(1, 2, 21).Finish() && play.Final is not ((11, 21) or (12, 22))),
        ["G1a"] = (ReadCommitted, false, play => play.Write(1, 1, 101).Read(2, 1).Abort(1).Finish() && play.Seen(2) is [101]),
        ["G1b"] = (ReadCommitted, false, play => play.Write(1, 1, 101).Read(2, 1).Write(1, 1, 11).Finish() && play.Seen(2) is [101]),
        ["G1c"] = (ReadCommitted, false, play => play.Write(1, 1, 11).Write(2, 2, 22).Read(1, 2).Read(2, 1).Finish() && play.Seen(1) is [22] && play.Seen(2) is [11]),
        ["OTV"] = (ReadCommitted, false, play =>
            play.Write(1, 1, 11).Write(1, 2, 19).Write(2, 1, 12).Commit(1).Read(3, 1).Read(3, 2).Write(2, 2, 18).Finish() && play.Seen(3) is [12, 19]),
        ["PMP"] = (Serializable, true, play => play.Count(1, 30).Write(2, 3, 30).Commit(2).Count(1, 30).Finish() && play.Seen(1) is [0, 1]),
        ["P4"] = (RepeatableRead, false, play => play.Read(1, 1).Read(2, 1).Write(1, 1, 11).Write(2, 1, 11).Finish() && play.Committed(1, 2)),
        ["G-single on items"] = (RepeatableRead, false, play => play.Read(1, 1).Write(2, 1, 12).Write(2, 2, 18).Commit(2).Read(1, 2).Finish() && play.Seen(1) is [10, 18]),
        ["G-single on a predicate"] = (Serializable, true, play => play.Count(1, 30).Write(2, 3, 30).Commit(2).Read(1, 3).Finish() && play.Seen(1) is [0, 30]),
        ["G2-item"] = (RepeatableRead, false, play => play.Read(1, 1).Read(1, 2).Read(2, 1).Read(2, 2).Write(1, 1, 11).Write(2, 2, 21).Finish() && play.Committed(1, 2)),
        ["G2"] = (Serializable, true, play => play.Count(1, 30).Count(2, 30).Write(1, 3, 30).Write(2, 4, 30).Finish() && play.Committed(1, 2)),
    };

    public static TheoryData<string, IsolationLevel, string> Cells
    {
        get
        {
            var cells = new TheoryData<string, IsolationLevel, string>();
            foreach (var (name, anomaly) in Anomalies)
            {
                foreach (var store in anomaly.Scans ? new[] { "hashed", "range" } : ["properties", "hashed", "range"])
                {
                    Array.ForEach(Levels, level => cells.Add(name, level, store));
                }
            }

            return cells;
        }
    }

    [Theory]
    [MemberData(nameof(Cells))]
    public void WhatIsPreventedNeverHappensAndWhatIsAllowedCan(string anomaly, IsolationLevel level, string store) =>
        Assert.Equal(level < Anomalies[anomaly].PreventedFrom, Anomalies[anomaly].Happens(new Play(level, store)));

    /// <summary>Three transactions over the rows 1 = 10 and 2 = 20. A step of one that waits is queued; one that aborts does no more.</summary>
    private sealed class Play
    {
        private readonly LockManager manager = new();
        private readonly Account[] accounts;
        private readonly GuardedDictionaryBase<int, int>? table;
        private readonly Actor[] actors;
        private readonly Task[] latest = [Task.CompletedTask, Task.CompletedTask, Task.CompletedTask];
        private readonly List<int>[] seen = [[], [], []];

        public Play(IsolationLevel level, string store)
        {
            var bank = new Bank();
            accounts = [new(bank) { Balance = 10 }, new(bank) { Balance = 20 }];
            table = store == "hashed" ? new GuardedDictionary<int, int>(bank) { [1] = 10, [2] = 20 } : store == "range" ? new GuardedSortedDictionary<int, int>(bank) { [1] = 10, [2] = 20 } : null;
            actors = [new(manager, level), new(manager, level), new(manager, level)];
        }

        public (int, int) Final => (Get(1), Get(2));

        public List<int> Seen(int tx) => Committed(tx) ? seen[tx - 1] : [];

        public bool Committed(params int[] all) => all.All(tx => actors[tx - 1] is { Ended.IsCompletedSuccessfully: true, Handle.Attempt: 1 });

        public Play Read(int tx, int row) => Step(tx, () => seen[tx - 1].Add(Get(row)));

        public Play Count(int tx, int value) =>
            Step(tx, () => seen[tx - 1].Add((table is GuardedSortedDictionary<int, int> sorted ? sorted.Range(0, 9) : table!.AsEnumerable()).Count(pair => pair.Value == value)));

        public Play Write(int tx, int row, int value) => Step(tx, () => _ = table is null ? accounts[row - 1].Balance = value : table[row] = value);

        public Play Abort(int tx) => Step(tx, () => throw new PlannedFailureException());

        public Play Commit(int tx)
        {
            actors[tx - 1].Dispose();
            return Settle(tx, actors[tx - 1].Ended);
        }

        public bool Finish()
        {
            Commit(1).Commit(2).Commit(3);
            Gates.Until(() => Array.TrueForAll(actors, actor => actor.Ended.IsCompleted));
            Assert.All(actors, actor => Assert.True(actor.Ended.Exception?.InnerException is null or PlannedFailureException, actor.Ended.Exception?.ToString()));
            Assert.Empty(manager.Snapshot().Transactions);
            return true;
        }

        private int Get(int row) => table?.GetValueOrDefault(row) ?? (int)accounts[row - 1].Balance;

        private Play Step(int tx, Action step) => Settle(tx, actors[tx - 1].Ask(handle =>
        {
            if (handle.Attempt == 1) step();
        }));

        private Play Settle(int tx, Task step)
        {
            latest[tx - 1] = step;
            Gates.Until(() =>
            {
                lock (manager.Core.Graph.Gate)
                {
                    return Enumerable.Range(0, actors.Length).All(i => latest[i].IsCompleted || actors[i].IsWaiting);
                }
            });
            return this;
        }
    }
}
