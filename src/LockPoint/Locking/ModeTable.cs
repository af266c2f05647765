// Compiled into the runtime and the analyzers, so that the two cannot disagree about a mode.
#if LOCKPOINT_ANALYZERS
namespace LockPoint.Analyzers.Model;
#else
namespace LockPoint.Locking;
#endif

/// <summary>The public modes in the same order, after one that means "not held". No mode precedes a weaker one.</summary>
internal enum Mode : byte
{
    None,
    IS,
    IX,
    S,
    U,
    SIX,
    X,
}

internal static class ModeTable
{
    public const int Count = 7;

    private const int IS = 1 << (int)Mode.IS, IX = 1 << (int)Mode.IX, S = 1 << (int)Mode.S;
    private const int U = 1 << (int)Mode.U, SIX = 1 << (int)Mode.SIX, X = 1 << (int)Mode.X;

    private static ReadOnlySpan<byte> Conflicts =>
        [0, X, S | U | SIX | X, IX | SIX | X, IX | U | SIX | X, IX | S | U | SIX | X, IS | IX | S | U | SIX | X];

    private static ReadOnlySpan<byte> Included =>
        [1, 1 | IS, 1 | IS | IX, 1 | IS | S, 1 | IS | S | U, 1 | IS | IX | S | U | SIX, 1 | IS | IX | S | U | SIX | X];

    private static ReadOnlySpan<byte> NeededAbove =>
        [(byte)Mode.None, (byte)Mode.IS, (byte)Mode.IX, (byte)Mode.IS, (byte)Mode.IX, (byte)Mode.IX, (byte)Mode.IX];

    /// <summary>The set that holds this mode alone.</summary>
    public static int Bit(this Mode mode) => 1 << (int)mode;

    public static bool ConflictsWithAny(this Mode mode, int set) => (Conflicts[(int)mode] & set) != 0;

    public static bool ConflictsWith(this Mode mode, Mode other) => mode.ConflictsWithAny(other.Bit());

    /// <summary>Whether this mode is at least as strong as the other.</summary>
    public static bool Includes(this Mode mode, Mode other) => (Included[(int)mode] & other.Bit()) != 0;

    /// <summary>The weakest mode that includes both.</summary>
    public static Mode Join(this Mode mode, Mode other) =>
        mode.Includes(other) ? mode : other.Includes(mode) ? other : Mode.SIX;

    /// <summary>The strongest mode that both include.</summary>
    public static Mode Meet(this Mode mode, Mode other) =>
        mode.Includes(other) ? other : other.Includes(mode) ? mode : Mode.IS;

    /// <summary>The least that the parent must hold.</summary>
    public static Mode ParentNeeds(this Mode mode) => (Mode)NeededAbove[(int)mode];

    /// <summary>The mode that this one implies on every descendant.</summary>
    public static Mode OnDescendants(this Mode mode) => mode == Mode.X ? Mode.X : mode.Includes(Mode.S) ? Mode.S : Mode.None;

    public static bool IsIntention(this Mode mode) => mode is Mode.IS or Mode.IX;

    /// <summary>The part of a mode that protects writes, which strict two-phase locking keeps to the end.</summary>
    public static Mode WritePart(this Mode mode) => mode == Mode.X ? Mode.X : mode.Includes(Mode.IX) ? Mode.IX : Mode.None;

    /// <summary>The name of the public enum member.</summary>
    public static string LongName(this Mode mode) => mode switch
    {
        Mode.IS => "IntentionShared",
        Mode.IX => "IntentionExclusive",
        Mode.S => "Shared",
        Mode.U => "Update",
        Mode.SIX => "SharedIntentionExclusive",
        Mode.X => "Exclusive",
        _ => "no mode",
    };
}
