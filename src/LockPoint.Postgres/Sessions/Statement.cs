namespace LockPoint.Postgres.Sessions;

/// <summary>SQL with positional parameters. The text is always a constant of this package.</summary>
internal readonly record struct Statement(string Text, params object[] Values);
