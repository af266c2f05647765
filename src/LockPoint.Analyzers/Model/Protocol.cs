namespace LockPoint.Analyzers.Model;

/// <summary>The runtime's enum of this name, member for member.</summary>
internal enum Protocol
{
    StrictTwoPhase,
    RigorousTwoPhase,
    TwoPhase,
    ConservativeTwoPhase,
    Tree,
}

/// <summary>The runtime's enum of this name, member for member.</summary>
internal enum Scheme
{
    TwoPhase,
    Tree,
}

internal sealed record TransactionOptions(Protocol Protocol, bool InferLocks)
{
    public Scheme Scheme => Protocol == Protocol.Tree ? Scheme.Tree : Scheme.TwoPhase;

    public static TransactionOptions? Of(IMethodSymbol method) => method.Attribute("TransactionAttribute") is { } attribute
        ? new TransactionOptions(
            attribute.ConstructorArguments is [{ Value: int protocol }] ? (Protocol)protocol : default,
            !attribute.NamedArguments.Any(argument => argument is { Key: "InferLocks", Value.Value: false }))
        : null;
}
