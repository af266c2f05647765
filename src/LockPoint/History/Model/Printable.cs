namespace LockPoint.History;

/// <summary>Makes a name from the input safe to put in a one-line message.</summary>
internal static class Printable
{
    private const int Longest = 200;

    public static string Text(string? text)
    {
        text ??= "";
        if (text.Length > Longest)
        {
            text = text[..(char.IsHighSurrogate(text[Longest - 1]) ? Longest - 1 : Longest)] + "...";
        }

        return text.Any(Disrupts) ? string.Concat(text.Select(c => Disrupts(c) ? $"\\u{(int)c:X4}" : c.ToString())) : text;
    }

    /// <summary>Control characters, line separators, and the marks that reverse the text after them.</summary>
    public static bool Disrupts(char c) => char.IsControl(c) || c is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
}
