using LockPoint.CodeFixes.Reading;
using static LockPoint.CodeFixes.Editing.Layout;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>
/// Makes each critical section a transaction: its own method where that can be one, and else a new private method.
/// </summary>
internal sealed class SectionEdits(LockedClass owner, Outsiders outsiders, Edits edits)
{
    private readonly HashSet<string> names = [.. owner.Type.SelfAndBases().SelectMany(type => type.MemberNames)];

    /// <summary>Returns what stands in the way, if anything does.</summary>
    public Difference? Write()
    {
        owner.Waits.ForEach(wait => WaitLoops.Convert(edits, wait, HandleIn(wait)));
        foreach (var section in owner.Sections.OrderBy(section => section.Last.Span.End)
            .ThenByDescending(section => section.First.SpanStart))
        {
            var effects = owner.Effects.Of(section.Body);
            var onlySignals =
                effects.TrueForAll(effect => effect.Deed == Deed.Reads && effect.Member.Is(owner.Lock) && !owner.IsLockState);
            if (onlySignals || owner.SectionAround(section.First) is not null)
            {
                Unwrap(section);
            }
            else if (section.WholeMethod is { } method && CanBeTransaction(method, section))
            {
                Unwrap(section);
                MakeTransaction(method);
            }
            else if (effects.Find(
                effect => effect.Deed == Deed.FillsEarlierLocal && section.Body.Contains(effect.Origin)) is { } fill)
            {
                return new(fill.Origin,
                    $"a retry would repeat {Difference.Quote(fill.Origin)}; make that object inside the section");
            }
            else if (new Extraction(owner, edits, section).Write(NewName(section), HandleIn(section.First)) is { } obstacle)
            {
                return obstacle;
            }
        }

        return null;
    }

    private static string HandleIn(SyntaxNode node) => Functions.FreeName(node, "tx", []);

    /// <summary>A transaction would await a task that it returns, and would heed a token that the section did not.</summary>
    private bool CanBeTransaction(MethodDeclarationSyntax method, Section section) =>
        owner.ModelOf(method).GetDeclaredSymbol(method, owner.Cancellation) is
        { IsVirtual: false, IsOverride: false, ReturnsByRef: false, ExplicitInterfaceImplementations.IsEmpty: true } symbol
        && method.AttributeLists.Count == 0 && !method.Modifiers.Any(SyntaxKind.PartialKeyword)
        && !outsiders.MethodGroups.Contains(symbol.Name)
        && (symbol.IsAsync ? !symbol.ReturnsVoid : !symbol.ReturnType.IsTask())
        && symbol.Parameters.All(parameter => parameter.Type.Name != nameof(CancellationToken)
            || section.Body.DescendantNodes().Append(section.Token)
            .Any(node => node is IdentifierNameSyntax name && name.Identifier.ValueText == parameter.Name))
        && section.Preamble.All(
            statement => !statement.DescendantNodesAndSelf().Any(node => node is LockStatementSyntax or YieldStatementSyntax)
            && owner.Effects.Of(statement).TrueForAll(
                effect => effect.Deed == Deed.Throws || (effect.Deed == Deed.Reads && !owner.State.Exists(effect.Member.Is))));

    private void Unwrap(Section section)
    {
        var (first, indent) = (section.First, Indent(section.First));
        var text = edits.TakeStatements(section, indent);
        if (section.Token is { } token)
        {
            text = $"{token}.ThrowIfCancellationRequested();{NewLine(first)}{indent}{text}";
        }

        if (text is "" or "{ }" && section.Last == first)
        {
            edits.Remove(first);
        }
        else if (first.Parent is BlockSyntax or LockStatementSyntax
            && (text.IndexOf("//", StringComparison.Ordinal) < 0
                || section.Last.GetTrailingTrivia().Any(SyntaxKind.EndOfLineTrivia)))
        {
            edits.Add(first, new TextChange(section.Span, text));
        }
        else
        {
            edits.Add(first, new TextChange(section.Span, edits.Take(section.Body)));
        }
    }

    private void MakeTransaction(MethodDeclarationSyntax method)
    {
        var handle = $"{edits.Name(method, "Transaction")} {HandleIn(method)}";
        edits.Mark(method, "Transaction");
        edits.Add(method, method.ParameterList.Parameters.FirstOrDefault() is { } first
            ? Insert(first.SpanStart, $"{handle},{(StartsLine(first) ? NewLine(first) + Indent(first) : " ")}")
            : Insert(method.ParameterList.OpenParenToken.Span.End, handle));
    }

    private string NewName(Section section)
    {
        var member = section.Member switch
        {
            MethodDeclarationSyntax method => method.Identifier.ValueText,
            PropertyDeclarationSyntax property => property.Identifier.ValueText,
            EventDeclarationSyntax declared => declared.Identifier.ValueText,
            IndexerDeclarationSyntax => "Item",
            _ => "Initialize",
        };
        var verb = section.First.FirstAncestorOrSelf<AccessorDeclarationSyntax>()?.Keyword.Text;
        var wanted = verb is null ? $"{member}Core" : $"{char.ToUpperInvariant(verb[0])}{verb.Substring(1)}{member}";
        var name = Functions.FreeName(section.First, wanted, names);
        names.Add(name);
        return name;
    }
}
