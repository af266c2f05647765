namespace LockPoint.Schemes;

/// <summary>What the engines share among one manager's transactions.</summary>
internal sealed class SchemeState
{
    private readonly Timeline?[] timelines = new Timeline?[(int)Scheme.Multiversion + 1];

    public Timeline TimelineOf(Scheme scheme, LockManager manager)
    {
        ref var timeline = ref timelines[(int)scheme];
        return Volatile.Read(ref timeline) ?? Interlocked.CompareExchange(ref timeline, new Timeline(scheme, manager), null) ?? timeline!;
    }
}
