namespace LockPoint.Analyzers.Flow.Events;

/// <summary>Questions about the ways through one procedure's steps.</summary>
internal static class Paths
{
    /// <summary>
    /// The steps that may run after one of the given ones. The search does not go past a barrier, but includes it.
    /// </summary>
    public static HashSet<Step> After(IEnumerable<Step> starts, Func<Step, bool>? isBarrier = null)
    {
        var reached = new HashSet<Step>();
        var pending = new Stack<Step>(starts);
        while (pending.Count > 0)
        {
            foreach (var next in pending.Pop().Successors)
            {
                if (reached.Add(next) && isBarrier?.Invoke(next) != true)
                {
                    pending.Push(next);
                }
            }
        }

        return reached;
    }
}
