namespace LockPoint.Analyzers.Model;

// Apart from the rest, which the checker compiles too.
internal sealed partial class Hierarchy
{
    /// <summary>The schemes of all the resources that the project can name, guarded collections among them.</summary>
    public ImmutableHashSet<Scheme> Schemes => field ??=
    [
        Scheme.TwoPhase,
        .. TypesOf(assemblies).Where(type => type.ResourceAttribute() is not null).Select(Resources.DeclaredScheme),
    ];
}
