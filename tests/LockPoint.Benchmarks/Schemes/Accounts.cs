namespace LockPoint.Benchmarks.Schemes;

[Resource(Scheme.Timestamp)]
internal sealed partial class StampedAccount
{
    [Guarded] public partial decimal Balance { get; set; }
}

[Resource(Scheme.Optimistic)]
internal sealed partial class OptimisticAccount
{
    [Guarded] public partial decimal Balance { get; set; }
}

[Resource(Scheme.Multiversion)]
internal sealed partial class VersionedAccount
{
    [Guarded] public partial decimal Balance { get; set; }
}

[Resource(Scheme.TwoVersion)]
internal sealed partial class TwoVersionAccount
{
    [Guarded] public partial decimal Balance { get; set; }
}
