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

        return text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? $"\\u{(int)c:X4}" : c.ToString())) : text;
    }
}
