using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Sharing;

/// <summary>Restates the uses and the results of a procedure's steps as its callers see them.</summary>
internal sealed class Exports(StepUses uses)
{
    private readonly Procedure procedure = uses.Procedure;

    public Usage AddTo(Usage usage)
    {
        foreach (var (step, use) in uses.All)
        {
            var isNew = use.Target is not Referent.Found;
            usage.LooksLikeABody |= use.Kind == (isNew ? UseKind.Read : UseKind.Write) && !IsGivenToConstruct(use.Target);
            usage.FillsInBody |= procedure.Options is not null && use is { Kind: UseKind.Write, Target: Referent.Made made }
                && !made.IsBuiltBy(step);
            if (Export(use, step) is { } exported && usage.Uses.Count < Limits.Uses)
            {
                usage.Uses.Add(exported);
            }
        }

        foreach (var step in procedure.Steps.Where(step =>
            step is { Op: Op.Return, Subject: not null } or { Op: Op.Unknown { Provenance: Provenance.Yielded } }))
        {
            foreach (var result in uses.Referents.Of(step.Subject, step))
            {
                usage.Returns.Add(Export(result, step));
                var contents = uses.Referents.ContentsOf(result);
                usage.Returns.UnionWith(contents.Select(held => held with { Content = Export(held.Content, step) }));
            }
        }

        return usage;
    }

    /// <summary>Whether the write may be to what a caller is constructing, which only that caller can tell.</summary>
    private static bool IsGivenToConstruct(Referent target) => target is Referent.Found { Root: not null };

    private Referent Export(Referent referent, Step at) =>
        referent is Referent.Made && !uses.IsPrivate(referent, at)
            ? Referent.Unknown with { Keeper = uses.KeeperOf(referent, at) }
            : referent;

    /// <summary>The use as a caller sees it, or null if it is the procedure's own affair.</summary>
    private Use? Export(Use use, Step at)
    {
        var target = use.Kind is UseKind.Write or UseKind.Contract ? Export(use.Target, at) : use.Target;
        if (target is not Referent.Found found
            || (found.Root is null && use.Kind is UseKind.Give or UseKind.Keep or UseKind.Run or UseKind.Read))
        {
            return null;
        }

        // A lambda is a helper wherever it is run privately, which its maker finds out.
        var isNested = procedure.Enclosing is not null && procedure.Symbol?.MethodKind != MethodKind.LocalFunction;
        return use with
        {
            Target = found,
            IsOwed = use.IsOwed && (isNested || use.Kind == UseKind.Run || procedure.IsHelper()),
            IsBlind = use.Kind == UseKind.Write && uses.IsBlind(use, at),
            Inner = isNested && use.Kind is UseKind.Write or UseKind.Contract or UseKind.Change ? use.Inner ?? at.Site : null,
        };
    }
}
