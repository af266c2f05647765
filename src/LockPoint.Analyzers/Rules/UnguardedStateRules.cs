using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Sharing;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4009: a transaction changes plain state that it reaches from a resource, from <c>this</c> or from a static field.</summary>
internal static class UnguardedStateRules
{
    private const string Otherwise = "or change it in OnCommit";

    public static IEnumerable<Finding> Check(CodeBase code, Procedure transaction, StepUses uses)
    {
        foreach (var (step, use) in uses.All)
        {
            if (use is { Kind: UseKind.Change, Target: Referent.Found target }
                && IsShared(target, transaction)
                && !IsSafeAtRunTime(use, target)
                && !IsGenerated(use.Member))
            {
                var member = use.Member ?? target.Via;
                var name = member is null ? "A collection" : $"'{(member.Symbol as IFieldSymbol)?.AssociatedSymbol?.Name ?? member.Name}'";
                var through = step.Op is Op.Call && use.Inner is null && step.Callee!.Name != member?.Name
                    ? $" by {(step.Callee.IsConstructor ? "the constructor" : $"'{step.Callee.Name}'")}"
                    : "";
                var site = use.Inner is { Syntax: not null } inner ? inner : step.Site;
                var problem = use.Name.Length > 0
                    ? $"'{use.Name}', of another project, may change its object"
                    : $"{name} is changed{through}";
                yield return new Finding(Descriptors.UnguardedChange, site, problem, RemedyFor(use, member))
                {
                    Cause = member?.Symbol is { DeclaringSyntaxReferences: [var part, ..] } symbol && code.IsOwn(symbol)
                        ? new Site(part.GetSyntax())
                        : null,
                };
            }
        }
    }

    /// <summary>A constructor's <c>this</c> is a new object, and a struct's is its caller's variable.</summary>
    private static bool IsShared(Referent.Found target, Procedure transaction) => target.Root is { Name: "this" }
        ? transaction.Outermost.Symbol is not { MethodKind: MethodKind.Constructor }
            && (target.Via is not null || transaction.Outermost.Symbol?.ContainingType.IsValueType != true)
        : target.IsShared;

    /// <summary>Another generator's caches are its own affair.</summary>
    private static bool IsGenerated(Member? member) =>
        member?.Symbol?.DeclaringSyntaxReferences is [var part] && Helpers.IsGenerated(part.GetSyntax());

    /// <summary>A member of an interface type may hold a concurrent or a guarded collection. A thread's own field is not shared.</summary>
    private static bool IsSafeAtRunTime(Use change, Referent.Found target) =>
        (change.Member ?? target.Via)?.Symbol is { } member
        && (member.HasAttributeNamed("ThreadStaticAttribute") || (change.Member is null && HoldsSafeCollection(member, target)));

    private static bool HoldsSafeCollection(ISymbol member, Referent.Found target) =>
        member.ValueType().IsGuardedCollection() ? !target.IsInside || !CollectionMembers.IsMadeByOwner(member)
        : member.ValueType()?.TypeKind == TypeKind.Interface
            && CollectionMembers.ValuesOf(member).ToList() is [_, ..] values
            && values.TrueForAll(value => value.DescendantTokens()
                .Any(token => token.ValueText == "ConcurrentDictionary" || GuardedCollections.Names.Contains(token.ValueText)));

    private static string RemedyFor(Use change, Member? member) => (change.Member, member?.Symbol?.ValueType()?.Name) switch
    {
        _ when change.Name.Length > 0 => "make its class a resource with [Guarded] properties, or call it in OnCommit",
        (not null, _) => $"make it a [Guarded] property of a resource, {Otherwise}",
        (_, "StringBuilder") => $"keep a string in a [Guarded] property, {Otherwise}",
        (_, { } plain) when GuardedCollections.Twins.Contains(plain) =>
            $"use a {GuardedCollections.Prefix}{plain} with immutable values or resources in it, {Otherwise}",
        _ => $"keep an immutable collection in a [Guarded] property, use a guarded collection, {Otherwise}",
    };
}
