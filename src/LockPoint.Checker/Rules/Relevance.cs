using LockPoint.Checker.Flow;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Checker.Rules;

/// <summary>Picks, by their words alone, the members in which a rule could find something.</summary>
internal sealed class Relevance(Project project)
{
    private readonly Concordance words = project.Words;
    private readonly HashSet<Outline> possibleWrapperUsers =
        [.. project.Words.PossibleWrappers.SelectMany(wrapper => project.Words.Mentioning(wrapper.Name))];

    /// <summary>Any thread may ask this.</summary>
    public bool MayMatter(Outline member) =>
        member.MayLock || possibleWrapperUsers.Contains(member) || UsesLockingMembers(member);

    /// <summary>Whether a member uses two members of one object that may each lock, as a test and then a change do.</summary>
    public bool UsesLockingMembers(Outline member) =>
        member.Words.Any(word => words.MayLock(word, 0))
        && member.Syntax.DescendantNodes().OfType<MemberAccessExpressionSyntax>()
            .Where(access => words.MayLock(access.Name.Identifier.ValueText, 0))
            .GroupBy(access => access.Expression.GetLastToken().ValueText)
            .Any(same => same.Skip(1).Any()
                || same.First().Parent is PostfixUnaryExpressionSyntax
                    or AssignmentExpressionSyntax { OperatorToken.Text: not "=" });

    /// <summary>
    /// Of a type's members: those that lock, their callers, and those that use state that is used under a lock.
    /// </summary>
    public IEnumerable<Outline> Around(INamedTypeSymbol type, List<Outline> members, List<Outline> locking)
    {
        var names = new HashSet<string>(locking.Select(member => member.Name));
        var direct = members.FindAll(member => locking.Contains(member) || member.Words.Any(names.Contains));
        var (byName, locked) = (members.ToLookup(member => member.Name), new HashSet<string>());
        var pending = new Stack<Outline>(
            [.. locking, .. direct.Where(member => member.HasLambda), .. byName[WellKnownMemberNames.Indexer]]);
        while (pending.Count > 0)
        {
            foreach (var helper in pending.Pop().Words.Where(locked.Add).SelectMany(word => byName[word]))
            {
                pending.Push(helper);
            }
        }

        locked.IntersectWith(StateOf(type).Select(state => state.Name));
        return members.Where(
            member => direct.Contains(member) || member.Words.Any(locked.Contains) || UsesLockingMembers(member));
    }

    private static IEnumerable<ISymbol> StateOf(INamedTypeSymbol type) => type.GetMembers()
        .Concat(type.InstanceConstructors.SelectMany(constructor => constructor.Parameters)
            .Where(parameter =>
                parameter.ContainingSymbol.DeclaringSyntaxReferences.Any(made => made.GetSyntax() is TypeDeclarationSyntax)))
        .Where(member => member is IFieldSymbol { IsConst: false } or IParameterSymbol
            || (member is IPropertySymbol property && property.IsAutoProperty()))
        .Where(member => !member.IsFixed() || member.ValueType() is IArrayTypeSymbol
            || Library.MayBeContainer(member.ValueType()))
        .Concat(type.GetTypeMembers().SelectMany(StateOf));
}
