using LockPoint.Checker.Events;
using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Rules;

/// <summary>LP6001 and LP6002: each path releases what it took, and no more.</summary>
internal sealed class BalanceRules(Project project, LockFlow flow, Report report)
{
    private readonly Function function = flow.Function;

    private bool ReturnsScope =>
        Library.IsScope(function.Symbol.IsConstructor() ? function.Symbol.ContainingType : function.Symbol.ReturnType);

    public void Check()
    {
        foreach (var wrong in flow.WrongModes.Where(wrong => IsClear(wrong.Value)))
        {
            var mode = wrong.Value.Mode switch
            {
                Mode.Read => "for reading",
                Mode.Write => "for writing",
                _ => "as upgradeable",
            };
            report.Add(Descriptors.NotHeld, wrong.Key.Syntax, [wrong.Value.Site.Syntax], wrong.Value.Lock,
                $"in the wrong mode: it is held {mode}");
        }

        foreach (var (exit, throws) in flow.Returns.Select(exit => (exit, false))
            .Concat(flow.Throws.Select(exit => (exit, true))))
        {
            foreach (var hold in exit.IsDoubtful ? [] : exit.Holds.Where(IsClear))
            {
                if (hold.Status == Status.Owed && flow.TakesFirst(hold.Lock))
                {
                    ReportRelease(hold);
                }
                else if (hold.Status == Status.Held && LeakOf(hold, exit, throws) is { } how)
                {
                    report.Add(Descriptors.LeftHeld, hold.Site.Syntax, [exit.Cause?.Syntax], hold.Lock, how);
                }
            }
        }
    }

    /// <summary>A release under another name may be of the same lock, unless both are fields.</summary>
    private bool IsClear(Hold hold) =>
        !flow.Unclear.Contains(hold.Lock) && hold.Lock.Root != Root.Unknown
        && !flow.FirstReleases.Keys.Any(other => other != hold.Lock && !flow.FirstAcquisitions.ContainsKey(other)
            && !(other.IsVisibleToCallers && hold.Lock.IsVisibleToCallers))
        && project.Origins.IsLock(hold.Lock, hold.Kind);

    private void ReportRelease(Hold hold)
    {
        // A finally block has a step for each way through it.
        var cause = flow.Reached.Where(step => step.Syntax == hold.Site.Syntax).SelectMany(step => flow.Before[step.Index]!)
            .FirstOrDefault(state => !state.IsDoubtful && !state.Held.Any(held => held.Lock == hold.Lock))?.Cause;
        var taken = flow.FirstAcquisitions[hold.Lock];
        var line = cause?.Syntax.Where(hold.Site.Syntax);
        var why = cause switch
        {
            Step.Locking { Completion: Completion.Dropped } => $"the wait on {line} is not awaited",
            Step.Locking { MayFail: true, IsCancellable: false } => $"the attempt on {line} may have failed; test its result",
            Step.Locking { MayFail: true } => $"the attempt on {line} may have failed or been cancelled",
            Step.Waiting { IsCancellable: true } when cause.Syntax == taken.Syntax =>
                $"the wait on {line} may have thrown without it; wait before the try",
            Step.Await or Step.Throw or Step.MayThrow when cause.Syntax.SpanStart < taken.Syntax.SpanStart =>
                $"{line} may throw before it is taken",
            _ => "some path comes here without it",
        };
        report.Add(Descriptors.NotHeld, hold.Site.Syntax, [taken.Syntax], hold.Lock, why);
    }

    /// <summary>How the lock is left held. Null if that is, or may be, what the function is for.</summary>
    private string? LeakOf(Hold hold, State exit, bool throws)
    {
        // Round a loop, the wait itself may throw with the lock still held. Another exit shows why it is.
        if (throws && exit.Cause == hold.Site)
        {
            return null;
        }

        var line = exit.Cause?.Syntax.Where(hold.Site.Syntax);
        var onException = $"if {line} throws; release it in a finally block";
        if (hold.Scope is not null)
        {
            return throws ? $"if {line} throws; put its scope in a using statement"
                : hold.Scope == function.Result ? null
                : "when the method returns, as its scope is not disposed of";
        }

        var isDirect = hold.Site is Step.Locking;
        if (hold.Site is Step.Waiting { Completion: Completion.Dropped, Result.MayBeScope: true })
        {
            return throws ? null : "when the method returns, as its task is not awaited";
        }

        if (!flow.FirstReleases.ContainsKey(hold.Lock))
        {
            if (isDirect && !ReturnsScope && !MayBeReleasedElsewhere(hold, _ => true))
            {
                return throws ? null : "when the method returns, and nothing releases it";
            }

            return isDirect && throws && (ReturnsScope || hold.Kind.BelongsToThread()) ? onException : null;
        }

        // A semaphore may be handed to a worker that releases it.
        var isMeant = !throws && (flow.TellsCaller(hold)
            ? ReturnsScope || MayBeReleasedElsewhere(hold, _ => true)
            : !hold.Kind.BelongsToThread()
                && MayBeReleasedElsewhere(hold, other => other.Name != "Dispose" && !IsCalledHere(other), certainly: true));
        return isMeant ? null
            : throws || exit.Cause is Step.Await or Step.Throw or Step.MayThrow ? onException
            : exit.Cause is Step.Assign ? $"at the return on {line}; release it in a finally block"
            : JumpAfter(hold) is { } jump
                ? $"at the {jump.GetFirstToken()} on {jump.Where(jump)}; release it in a finally block"
            : "on one of the ways out of the method; release it in a finally block";
    }

    private bool IsCalledHere(Function other) =>
        function.Steps.OfType<Step.Call>()
            .Any(call => project.WrapperAt(call).Binding?.Callee == other && call.Completion <= Completion.Awaited);

    private bool MayBeReleasedElsewhere(Hold hold, Func<Function, bool> counts, bool certainly = false) =>
        function.Shared.Contains(hold.Lock)
        || (!certainly && !hold.Lock.IsMember && hold.Lock.Root != Root.New)
        || project.Words.Members.Where(member => member.MayRelease).SelectMany(project.FunctionsIn)
            .Where(other => other != function && counts(other)).Select(project.FlowOf)
            .SelectMany(other => other.FirstReleases.Keys.Where(released => !other.TakesFirst(released)))
            .Any(released => released.Symbol.Is(hold.Lock.Symbol) || (!certainly && MayBeAlias(released, hold.Lock)));

    /// <summary>A field that was handed a lock, or a parameter, may hold any of its type that is ever handed on.</summary>
    private bool MayBeAlias(Place released, Place held) =>
        held.Symbol is { } own && released.Symbol?.ValueType().Is(own.ValueType()) == true
            && !project.Origins.IsOwnObject(released.Symbol)
        && (!project.Origins.IsOwnObject(own)
            || project.Words.Mentioning(own.Name).Where(member => own.MayBeUsedIn(member.Syntax))
            .SelectMany(project.FunctionsIn).Any(user => user.Shared.Any(shared => shared.Symbol.Is(own))));

    /// <summary>A jump with no value leaves no step, so it is looked for between the acquisition and its release.</summary>
    private SyntaxNode? JumpAfter(Hold hold) => function.Syntax.DescendantNodes()
        .Where(node => node is ReturnStatementSyntax { Expression: null } or ContinueStatementSyntax or GotoStatementSyntax)
        .Where(jump => jump.SpanStart > hold.Site.Syntax.SpanStart
            && jump.SpanStart < flow.FirstReleases[hold.Lock].Syntax.SpanStart)
        .FirstOrDefault(jump => !jump.Ancestors().Any(around => !around.Contains(hold.Site.Syntax)
            && around is TryStatementSyntax { Finally: not null } or AnonymousFunctionExpressionSyntax));
}
