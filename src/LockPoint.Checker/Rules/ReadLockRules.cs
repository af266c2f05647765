using LockPoint.Checker.Flow;

namespace LockPoint.Checker.Rules;

/// <summary>LP6008: a write under a lock that other threads may hold too.</summary>
internal static class ReadLockRules
{
    public static void Check(Project project, FieldUses type, LockFlow flow, Report report)
    {
        if (!flow.Reached.Any(step => flow.HeldAt(step).Any(hold => hold.Mode != Mode.Write)))
        {
            return;
        }

        var updates = project.Dependences.Of(flow.Function).Updates;
        foreach (var update in updates
            .Where(update => update.Place.IsMember && update.Held.All(hold => hold.Mode != Mode.Write)))
        {
            var (place, field) = (update.Place, update.Place.Symbol!);
            var uses = type.ByField[field].ToList();
            bool IsUsedUnder(Hold hold, Mode mode) =>
                uses.Exists(use => use.Held.Any(other => other.Mode == mode && other.Class.Is(hold.Class)));

            // Another object's lock may have nothing to do with this field. One upgradeable holder keeps out all but the
            // readers.
            var shared = flow.HeldAt(update.At)
                .FirstOrDefault(hold => hold.Lock.Owner == place.Owner || IsUsedUnder(hold, Mode.Write)
                || (place.Root == Root.This && hold.Lock.Owner is { Root: Root.This } owner
                    && project.Origins.IsOwnObject(owner.Class)));
            if (shared is not null && !flow.Unclear.Contains(shared.Lock) && !FieldUses.IsSynchronizedOtherwise(field, uses)
                && (update.Held.All(hold => hold.Mode == Mode.Read) || IsUsedUnder(shared, Mode.Read))
                && (!update.Use.IsOfContents() || project.Origins.HoldsContainer(field))
                && project.Callers.MayRunWithout(flow.Function, hold => hold.Mode == Mode.Write))
            {
                report.Add(Descriptors.WriteUnderReadLock, update.At.Syntax, [shared.Site.Syntax], place, shared.Lock);
            }
        }
    }
}
