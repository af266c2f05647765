namespace Scheduling;

/// <summary>The lowest priority goes first. A job occupies its slots while it runs.</summary>
internal sealed record Job(int Id, int Priority, int Slots);
