using LockPoint.Postgres.Sessions;

namespace LockPoint.Postgres.Locks;

/// <summary>
/// Steps on advisory locks that the server runs in order in one statement. At the first step that is refused it gives back
/// what that step's set had taken, and stops. So no half of a set is ever held across a round trip.
/// </summary>
internal sealed class LockScript
{
    public const int Done = 0, OnStandby = -1, SnapshotIsFixed = -2;

    // The LIMIT stops the scan, and keeps the outer condition from being evaluated any earlier. Odd actions are exclusive.
    private const string Text = $"""
        select case
          when pg_is_in_recovery() then -1
          when $4 and current_setting('transaction_isolation') <> 'read committed' then -2
          else coalesce((
            select place from (
              select place::int from unnest($1, $2) with ordinality as step(key, action, place)
              where not case action
                when 0 then pg_try_advisory_lock_shared(key)
                when 1 then pg_try_advisory_lock(key)
                when 2 then pg_advisory_lock_shared(key) is not null
                when 3 then pg_advisory_lock(key) is not null
                when 4 then pg_advisory_unlock_shared(key)
                else pg_advisory_unlock(key) end
              limit 1) as refused
            where (select count(case $2[taken] % 2 when 0 then pg_advisory_unlock_shared($1[taken]) else pg_advisory_unlock($1[taken]) end)
              from generate_series($3[place], place - 1) as taken) >= 0), 0)
          end, date_part('epoch', current_setting('deadlock_timeout')::interval), {Backend.Columns}
        """;

    private readonly List<(AdvisoryLock Lock, Verb Verb, int Set, int SetStart)> steps = [];

    private enum Verb
    {
        Try = 0,
        Wait = 2,
        Release = 4,
    }

    public bool IsEmpty => steps.Count == 0;

    /// <summary>Adds a set that is taken whole or not at all.</summary>
    /// <param name="number">What <see cref="StepAt"/> calls the set.</param>
    /// <param name="set">Its locks.</param>
    /// <param name="awaited">Those of them to wait for. They come first, and the others are only tried.</param>
    public void Take(int number, List<AdvisoryLock> set, IReadOnlyCollection<AdvisoryLock> awaited)
    {
        var start = steps.Count + 1;
        steps.AddRange(awaited.Select(one => (one, Verb.Wait, number, start)));
        steps.AddRange(set.Where(one => !awaited.Contains(one)).Select(one => (one, Verb.Try, number, start)));
        Release(set.Where(one => one.IsProbe));
    }

    public void Release(IEnumerable<AdvisoryLock> locks)
    {
        foreach (var one in locks)
        {
            steps.Add((one, Verb.Release, -1, steps.Count + 1));
        }
    }

    /// <summary>The step that the statement named. The set of a release is negative.</summary>
    public (int Set, AdvisoryLock Lock) StepAt(int place) => (steps[place - 1].Set, steps[place - 1].Lock);

    /// <summary>Its first column is the place of the refused step, counting from 1, or one of the constants. The second is in seconds.</summary>
    public Statement ToStatement(bool needsFreshSnapshots) => new(
        Text,
        steps.Select(step => step.Lock.Key).ToArray(),
        steps.Select(step => (int)step.Verb + (step.Lock.IsExclusive ? 1 : 0)).ToArray(),
        steps.Select(step => step.SetStart).ToArray(),
        needsFreshSnapshots);
}
