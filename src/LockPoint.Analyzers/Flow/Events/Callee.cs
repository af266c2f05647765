namespace LockPoint.Analyzers.Flow.Events;

/// <summary>What a call names. What it reaches is worked out on first use.</summary>
internal sealed class Callee(string name, Func<Dispatch> resolve)
{
    private Dispatch? dispatch;

    public string Name { get; } = name;

    /// <summary>Null for a local function, and for a method that only a summary knows.</summary>
    public IMethodSymbol? Symbol { get; init; }

    public bool IsVirtual { get; init; }

    public bool IsConstructor => Name == WellKnownMemberNames.InstanceConstructorName;

    public Dispatch Dispatch => dispatch ??= resolve();

    public static Callee Of(Procedure local) => new(local.Name, () => new Dispatch([new Target(local)], Unseen.Nothing));
}

internal sealed record Dispatch(ImmutableArray<Target> Targets, Unseen Unseen);

/// <summary>What else a call may run.</summary>
internal enum Unseen
{
    Nothing,

    /// <summary>Code that is known to touch no guarded state.</summary>
    Inert,

    /// <summary>An override in another project.</summary>
    Overrides,

    /// <summary>A body that cannot be read.</summary>
    Body,

    /// <summary>Library code, or perhaps one of the targets in its place.</summary>
    Library,
}

/// <summary>A procedure that a call may run.</summary>
/// <param name="Procedure">The procedure.</param>
/// <param name="Handle">If the call goes through an entry point, the parameter that the entry point supplies; else -1.</param>
internal sealed record Target(Procedure Procedure, int Handle = -1)
{
    public bool IsJoined => Handle >= 0;

    /// <summary>The operand of the call that goes to a parameter, or -1.</summary>
    public int OperandFor(int parameter) => !IsJoined || parameter < Handle ? parameter : parameter == Handle ? -1 : parameter - 1;
}
