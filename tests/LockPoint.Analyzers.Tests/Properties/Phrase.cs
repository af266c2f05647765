using System.Text.RegularExpressions;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>A way to reach guarded state: declarations, and statements that use them, perhaps much later.</summary>
internal sealed partial record Phrase(string SetUp, string Use)
{
    public bool Writes => (SetUp + Use).Contains("Bump", StringComparison.Ordinal);

    /// <summary>The arguments that it names, through which its locks can be taken.</summary>
    public IEnumerable<string> Subjects => Subject().Matches($"{SetUp} {Use}").Select(match => match.Value);

    /// <summary>Reads <c>set-up ~ use</c>, or a use alone. A use that is an expression is added to <c>sum</c>.</summary>
    public static Phrase Parse(string text)
    {
        var parts = text.Split(" ~ ");
        return new(parts.Length > 1 ? parts[0] : "", parts[^1] is [.., ';' or '}'] ? parts[^1] : $"sum += {parts[^1]};");
    }

    [GeneratedRegex(@"\b(a|b|child|cells|list|holder|bell|coins?|tokens?|note|memo)\b")]
    private static partial Regex Subject();
}
