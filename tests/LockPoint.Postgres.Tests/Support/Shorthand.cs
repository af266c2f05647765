namespace LockPoint.Postgres.Tests.Support;

internal static class Shorthand
{
    public static object? Execute(this NpgsqlConnection connection, string sql)
    {
        using var command = new NpgsqlCommand(sql, connection);
        return command.ExecuteScalar();
    }

    public static object? Sql(this Transaction tx, string sql) => tx.GetConnection().Execute(sql);

    /// <summary>Locks a resource with the intention locks above it.</summary>
    public static void Take(this Transaction tx, IResource resource, LockMode mode = Exclusive) => tx.LockAll([resource], mode);
}
