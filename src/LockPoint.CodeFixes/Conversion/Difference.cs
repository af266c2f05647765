namespace LockPoint.CodeFixes.Conversion;

/// <summary>A way in which the converted class would behave otherwise.</summary>
/// <param name="At">The code that it concerns.</param>
/// <param name="Text">What differs.</param>
/// <param name="IsTolerable">Whether the conversion is still offered, with this said.</param>
internal sealed record Difference(SyntaxNode? At, string Text, bool IsTolerable = false)
{
    /// <summary>The start of some code, short enough for a menu.</summary>
    public static string Quote(SyntaxNode code)
    {
        const int Longest = 40;
        var text = code.ToString().Split('\r', '\n')[0];
        return text.Length <= Longest ? $"'{text}'" : $"'{text.Substring(0, Longest)}…'";
    }

    public string Describe(SyntaxTree from)
    {
        if (At?.GetLocation().GetLineSpan() is not { } place)
        {
            return Text;
        }

        var file = At.SyntaxTree == from ? "" : $" of {place.Path.Substring(place.Path.LastIndexOfAny(['/', '\\']) + 1)}";
        return $"line {place.StartLinePosition.Line + 1}{file}: {Text}";
    }
}
