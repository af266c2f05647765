namespace LockPoint.Analyzers.Model;

/// <summary>FNV-1a, which is the same in every process, as generated text must be.</summary>
internal static class StableHash
{
    public const long Empty = unchecked((long)14695981039346656037);

    public static long Of(string text, long hash = Empty)
    {
        foreach (var character in text)
        {
            hash = Mix(hash, character);
        }

        return Mix(hash, -1);
    }

    public static long Mix(long hash, long value) => unchecked((hash ^ value) * 1099511628211);
}
