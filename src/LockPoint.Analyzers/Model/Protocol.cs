namespace LockPoint.Analyzers.Model;

/// <summary>The runtime's enum of this name, member for member.</summary>
internal enum Protocol
{
    StrictTwoPhase,
    RigorousTwoPhase,
    TwoPhase,
    ConservativeTwoPhase,
    Tree,
    TimestampOrdering,
    Optimistic,
    MultiversionTimestamp,
    Snapshot,
    TwoVersionLocking,
}

/// <summary>The runtime's enum of this name, member for member.</summary>
internal enum Scheme
{
    TwoPhase,
    Tree,
    Timestamp,
    Optimistic,
    Multiversion,
    TwoVersion,
}

/// <summary>The four SQL levels, the strongest first.</summary>
internal enum Isolation
{
    Serializable,
    RepeatableRead,
    ReadCommitted,
    ReadUncommitted,

    /// <summary>Another member of <c>IsolationLevel</c>, or one that shows only at run time.</summary>
    Other,
}

internal sealed record TransactionOptions(Protocol Protocol, bool InferLocks, Isolation Isolation = Isolation.Serializable)
{
    public Scheme Scheme => Protocol switch
    {
        Protocol.Tree => Scheme.Tree,
        Protocol.TimestampOrdering => Scheme.Timestamp,
        Protocol.Optimistic => Scheme.Optimistic,
        Protocol.MultiversionTimestamp or Protocol.Snapshot => Scheme.Multiversion,
        Protocol.TwoVersionLocking => Scheme.TwoVersion,
        _ => Scheme.TwoPhase,
    };

    public bool AllowsLockCalls => Protocol <= Protocol.Tree;

    /// <summary>Whether a read keeps no lock.</summary>
    public bool ReadsBriefly => Isolation is Isolation.ReadCommitted or Isolation.ReadUncommitted;

    public static TransactionOptions? Of(IMethodSymbol method) => method.Attribute("TransactionAttribute") is { } attribute
        ? new TransactionOptions(
            attribute.ConstructorArguments is [{ Value: int protocol }] ? (Protocol)protocol : default,
            !attribute.NamedArguments.Any(argument => argument is { Key: "InferLocks", Value.Value: false }),
            attribute.NamedArguments
                .Where(argument => argument is { Key: "Isolation", Value.Value: int })
                .Select(argument => IsolationOf(argument.Value.Value))
                .FirstOrDefault())
        : null;

    public static Isolation IsolationOf(object? level) => (System.Data.IsolationLevel?)(level as int?) switch
    {
        System.Data.IsolationLevel.Serializable => Isolation.Serializable,
        System.Data.IsolationLevel.RepeatableRead => Isolation.RepeatableRead,
        System.Data.IsolationLevel.ReadCommitted => Isolation.ReadCommitted,
        System.Data.IsolationLevel.ReadUncommitted => Isolation.ReadUncommitted,
        _ => Isolation.Other,
    };

    /// <summary>The protocols that may use a resource of the scheme, as advice.</summary>
    public static string ProtocolsOf(Scheme scheme)
    {
        if (scheme == Scheme.TwoPhase)
        {
            return "a two-phase protocol";
        }

        var protocols = Enum.GetValues(typeof(Protocol)).Cast<Protocol>()
            .Where(protocol => new TransactionOptions(protocol, true).Scheme == scheme);
        return string.Join(" or ", protocols.Select(protocol => $"Protocol.{protocol}"));
    }
}
