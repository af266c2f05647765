// Compiled into the runtime and the analyzers, so that the two cannot disagree about a mode.
using System.Runtime.CompilerServices;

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

    private const long IS = 1 << (int)Mode.IS, IX = 1 << (int)Mode.IX, S = 1 << (int)Mode.S;
    private const long U = 1 << (int)Mode.U, SIX = 1 << (int)Mode.SIX, X = 1 << (int)Mode.X;

    // Each table has a byte for each mode, the first lowest, so that a lookup is one shift.
    private const long Conflicts = (X << 8) | ((S | U | SIX | X) << 16) | ((IX | SIX | X) << 24) | ((IX | U | SIX | X) << 32)
        | ((IX | S | U | SIX | X) << 40) | ((IS | IX | S | U | SIX | X) << 48);

    private const long Included = 0x01_01_01_01_01_01_01 | (IS << 8) | ((IS | IX) << 16) | ((IS | S) << 24) | ((IS | S | U) << 32)
        | ((IS | IX | S | U | SIX) << 40) | ((IS | IX | S | U | SIX | X) << 48);

    /// <summary>None, IS, IX, IS, and IX for the rest.</summary>
    private const long NeededAbove = 0x02_02_02_01_02_01_00;

    /// <summary>The set that holds this mode alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Bit(this Mode mode) => 1 << (int)mode;

    public static bool ConflictsWithAny(this Mode mode, int set) => (Row(Conflicts, mode) & set) != 0;

    public static bool ConflictsWith(this Mode mode, Mode other) => mode.ConflictsWithAny(other.Bit());

    /// <summary>Whether this mode is at least as strong as the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Includes(this Mode mode, Mode other) => (Row(Included, mode) & other.Bit()) != 0;

    /// <summary>The weakest mode that includes both.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mode Join(this Mode mode, Mode other) =>
        mode.Includes(other) ? mode : other.Includes(mode) ? other : Mode.SIX;

    /// <summary>The strongest mode that both include.</summary>
    public static Mode Meet(this Mode mode, Mode other) =>
        mode.Includes(other) ? other : other.Includes(mode) ? mode : Mode.IS;

    /// <summary>The least that the parent must hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mode ParentNeeds(this Mode mode) => (Mode)Row(NeededAbove, mode);

    /// <summary>The mode that this one implies on every descendant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Row(long table, Mode mode) => (byte)(table >> ((int)mode << 3));
}
