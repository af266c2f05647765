using LockPoint.CompilerServices;
using LockPoint.Locking;
using LockPoint.Resources;

namespace LockPoint.Schemes;

/// <summary>
/// Timestamp ordering in which no access comes too late, because each waits until no older attempt can conflict. What a body will
/// touch is not known, so a write waits for every older attempt, and a read for those that may write.
/// </summary>
internal sealed class ConservativeEngine : TimestampEngine
{
    /// <summary>The strongest access that has nobody left to wait for. Nobody older can begin, so that lasts.</summary>
    private Mode cleared;

    protected override bool CanBeOvertaken => false;

    protected override long Join()
    {
        // Only in a self-contained body has the generator seen all the code.
        Viewer.MayWrite = !Context.Has(TransactionTraits.ReadOnly) || !Context.Has(TransactionTraits.SelfContained);
        cleared = Mode.None;
        using (Timeline.Enter())
        {
            Timeline.Viewers.Add(Viewer, Stamp = Timeline.NextStamp());
            Viewer.End = Self;
            return Stamp;
        }
    }

    protected override void Admit(SchemeNode node, bool isWrite)
    {
        while (Obstacle(node, isWrite ? Mode.X : Mode.S) is { } older)
        {
            WaitFor(older);
        }

        base.Admit(node, isWrite);
    }

    protected override Writer? Obstacle(SchemeNode node, Mode mode)
    {
        var needed = mode == Mode.S ? Mode.S : Mode.X;
        if (cleared.Includes(needed))
        {
            return null;
        }

        using (Timeline.Enter())
        {
            for (var older = Viewer.Older; older is not null; older = older.Older)
            {
                if (older.MayWrite || needed == Mode.X)
                {
                    return older.End!.Share();
                }
            }

            cleared = Viewer.Older is null ? Mode.X : needed;
            return null;
        }
    }
}
