namespace LockPoint.Transactions;

/// <summary>Where a context can be found. <see cref="Ambient"/> and <see cref="ContextPool"/> keep it.</summary>
internal struct Presence
{
    /// <summary>The innermost flow, which alone may use the context. Null while the context is bound to its thread.</summary>
    public Flow? Flow;

    /// <summary>The flow of the attempt itself, while its body runs.</summary>
    public Flow? RootFlow;

    public bool IsInUse;

    /// <summary>Whether the thread that owns this context is running it with no flow.</summary>
    public bool IsOnThread;

    /// <summary>Whether this is a thread's own context, which goes back to no pool while the thread lives.</summary>
    public bool IsThreadOwn;
}
