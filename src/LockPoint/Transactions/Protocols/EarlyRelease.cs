using LockPoint.Locking;

namespace LockPoint.Transactions.Protocols;

/// <summary>Weakens a lock before the end, and keeps what was written under it recoverable.</summary>
internal static class EarlyRelease
{
    public static void Weaken(TransactionContext context, int index, Mode mode)
    {
        MarkWrites(context);
        context.Locks.AnyReleased = true;
        ref var hold = ref context.Locks[index];
        context.Log?.Weakened(hold.Node, mode);
        hold.Mode = mode;
        hold.Claims = mode == Mode.None ? 0 : hold.Claims;
        var exposesWrites = hold.Is(HoldTraits.Written) && !mode.Includes(hold.Granted.WritePart());

        // A joined call may yet undo its writes alone, and a database commits under the locks; so these stay granted to the end.
        if ((exposesWrites && context.IsJoined) || context.Enlisted is not null)
        {
            context.Take(Detours.ReleasePutOff);
            return;
        }

        if (hold.Granted == Mode.None)
        {
            return;
        }

        mode = mode.Meet(hold.Granted);
        var retired = exposesWrites ? hold.Retired.Join(hold.Granted.WritePart()) : hold.Retired;
        if (exposesWrites)
        {
            context.Dependencies ??= new CommitDependencies();
        }

        LockTable.Release(context, hold.Node, hold.Granted, mode, hold.Retired, retired);
        hold.Granted = mode;
        hold.Retired = retired;
        ServerLocks.Weaken(context, hold.Node, mode);
    }

    private static void MarkWrites(TransactionContext context)
    {
        var locks = context.Locks;
        while (context.Undo.NextWritten() is { } written)
        {
            for (var node = written; node is not null; node = context.Protocol == Protocol.Tree ? null : node.Parent)
            {
                if (locks.Find(node) is >= 0 and var index)
                {
                    if (locks[index].Is(HoldTraits.Written | HoldTraits.Fresh))
                    {
                        break;
                    }

                    locks[index].Traits |= HoldTraits.Written;
                }
            }
        }
    }
}
