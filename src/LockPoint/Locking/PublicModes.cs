namespace LockPoint.Locking;

internal static class PublicModes
{
    /// <summary>The public name of a mode that is held.</summary>
    public static LockMode ToPublic(this Mode mode) => (LockMode)(mode - 1);
}
