namespace LockPoint.Postgres.Sessions;

/// <summary>
/// A lock that is held with an attempt's locks and goes with them, and that nobody else wants. Behind a pooler the backend
/// outlives the locks, and may hold the same ones for the next client. Its key is two integers, which no resource's key can
/// equal.
/// </summary>
internal sealed class Marker
{
    private readonly int high = Random.Shared.Next(int.MinValue, int.MaxValue);
    private readonly int low = Random.Shared.Next(int.MinValue, int.MaxValue);

    public Statement Take => new("select pg_try_advisory_lock($1, $2)", high, low);

    /// <summary>For another connection.</summary>
    public Statement IsHeld => new("select not pg_try_advisory_xact_lock_shared($1, $2)", high, low);
}
