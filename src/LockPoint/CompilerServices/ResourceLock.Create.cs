using LockPoint.Transactions;

namespace LockPoint.CompilerServices;

public partial struct ResourceLock
{
    /// <summary>Creates the state of a new resource, which the running transaction, if any, holds until it ends.</summary>
    /// <param name="scheme">How the resource is protected.</param>
    public static ResourceLock Create(Scheme scheme) => new(SetUp.Construct(scheme));
}
