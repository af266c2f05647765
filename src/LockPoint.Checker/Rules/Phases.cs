using LockPoint.Checker.Events;
using LockPoint.Checker.Flow;

namespace LockPoint.Checker.Rules;

/// <summary>
/// A field that changes only while a flag says so, as before <c>loaded</c> or <c>disposed</c> is set. Code that has seen to
/// the flag needs no lock afterwards.
/// </summary>
internal sealed class Phases(Project project, List<FieldUse> guarded)
{
    public bool IsAfterLastChange(FieldUse use)
    {
        var writes = guarded.FindAll(other => other.Use.Writes());
        var own = project.Dependences.Of(use.Function).Updates.Where(update => update is
        {
            Use: Use.Assign, Held.IsEmpty: false, Place.Symbol: IFieldSymbol { Type.SpecialType: SpecialType.System_Boolean },
        });
        return writes.Count > 0
            && own.Any(flag => flag.At.Syntax.SpanStart < use.Syntax.SpanStart && flag.Checked.Contains(flag.Place)
            && !flag.Place.Symbol.Is(use.Field) && writes.TrueForAll(write => IsCheckedAgainst(write, flag.Place)));
    }

    /// <summary>Its own function tests the flag, or else the callers of that helper do.</summary>
    private bool IsCheckedAgainst(FieldUse write, Place flag)
    {
        var sites = write.Held.IsEmpty
            ? project.Callers.Of(write.Function).Select(site => (Function: site.Caller, At: (Step?)site.Call)).ToList()
            : [(write.Function, write.Access)];
        return sites.Count > 0 && sites.TrueForAll(site =>
            project.Dependences.Of(site.Function).Updates
                .Exists(update => update.At == site.At && update.Checked.Contains(flag)));
    }
}
