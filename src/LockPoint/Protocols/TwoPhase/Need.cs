namespace LockPoint.Protocols;

/// <summary>Who wants a lock.</summary>
internal enum Need
{
    Access,
    ByHand,
    Planned,
}
