using System.Runtime.CompilerServices;

namespace LockPoint.Locking;

/// <summary>A multiset of modes, so that a conflict test does not depend on the number of owners.</summary>
internal struct ModeCounts
{
    private Counts counts;

    /// <summary>The modes that occur, as bits.</summary>
    public int Set { get; private set; }

    public void Add(Mode mode)
    {
        counts[(int)mode]++;
        Set |= mode.Bit();
    }

    public void Remove(Mode mode)
    {
        Set = SetWithoutOne(mode);
        counts[(int)mode]--;
    }

    public readonly int SetWithoutOne(Mode mode) => counts[(int)mode] == 1 ? Set & ~mode.Bit() : Set;

    [InlineArray(ModeTable.Count)]
    private struct Counts
    {
        private int first;
    }
}
