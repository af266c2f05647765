namespace LockPoint.Postgres.Tests.Support;

[Resource(Name = "Table")]
public sealed partial class Table(string name)
{
    [LockKey] public string Name { get; } = name;
}

[Resource(Name = "Row")]
public sealed partial class Row(Table table, int id)
{
    [Parent] public Table Table { get; } = table;

    [LockKey] public int Id { get; } = id;

    /// <summary>Asks a plan for the lock, and does nothing else.</summary>
    [RequiresLock(Exclusive)]
    public void Touch()
    {
    }
}

/// <summary>A lock of its own in the process, and the same lock as a <see cref="Table"/> on the server.</summary>
[Resource(Name = "Table")]
public sealed partial class TableTwin(string name)
{
    [LockKey] public string Name { get; } = name;
}

[Resource(Name = "Any")]
public sealed partial class Keyed<T>(T key)
{
    [LockKey] public T? Key { get; } = key;
}

/// <summary>State in memory, to see what commits and what rolls back.</summary>
[Resource]
public sealed partial class Cell
{
    [Guarded] public partial int Value { get; set; }
}
