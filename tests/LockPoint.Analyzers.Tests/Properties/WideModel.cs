using LockPoint.Analyzers.Tests.Harness;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>The types that the wide grammar uses, for each scheme.</summary>
internal static class WideModel
{
    public static Protocol[] ProtocolsOf(Scheme scheme) => scheme switch
    {
        Scheme.TwoPhase =>
        [
            Protocol.StrictTwoPhase, Protocol.StrictTwoPhase, Protocol.TwoPhase, Protocol.TwoPhase,
            Protocol.RigorousTwoPhase, Protocol.ConservativeTwoPhase,
        ],
        Scheme.Tree => [Protocol.Tree],
        Scheme.Timestamp => [Protocol.TimestampOrdering],
        Scheme.Optimistic => [Protocol.Optimistic],
        Scheme.Multiversion => [Protocol.MultiversionTimestamp, Protocol.Snapshot],
        Scheme.TwoVersion => [Protocol.TwoVersionLocking],
        _ => throw new ArgumentOutOfRangeException(nameof(scheme)),
    };

    public static string[] Sources(Scheme scheme)
    {
        var link = scheme == Scheme.Tree ? "[Guarded, Child]" : "[Guarded]";
        var other = scheme == Scheme.TwoPhase ? Scheme.Optimistic : Scheme.TwoPhase;
        return
        [
            Read("Resources", scheme)
                .Replace("[Guarded] public partial Cell?", $"{link} public partial Cell?", StringComparison.Ordinal),
            Read("Coin", scheme),
            Read("Coin", other).Replace("Coin", "Token", StringComparison.Ordinal),
            Read("Wrappers", scheme),
        ];
    }

    private static string Read(string name, Scheme scheme) =>
        Build.Case("Properties", name).Replace("[Resource]", $"[Resource(Scheme.{scheme})]", StringComparison.Ordinal);
}
