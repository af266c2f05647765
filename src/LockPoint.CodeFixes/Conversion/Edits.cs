using LockPoint.CodeFixes.Reading;
using static LockPoint.CodeFixes.Editing.Layout;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>
/// The changes to a class's files. Inner ones are made first, and go along when the code around them is moved.
/// </summary>
internal sealed class Edits(LockedClass owner)
{
    private readonly Dictionary<SyntaxTree, bool> imports = [];
    private readonly HashSet<SyntaxNode> removed = [];

    public LockedClass Owner { get; } = owner;

    public Dictionary<SyntaxTree, List<TextChange>> ByFile { get; } = [];

    public void Add(SyntaxNode near, TextChange change)
    {
        var changes = ChangesIn(near);
        changes.RemoveAll(inner => !change.Span.IsEmpty && IsWithin(inner, change.Span));
        if (!changes.Contains(change))
        {
            changes.Add(change);
        }
    }

    public void Replace(SyntaxNode node, string text) => Add(node, new TextChange(node.Span, text));

    public void Mark(SyntaxNode declaration, string attribute)
    {
        var gap = StartsLine(declaration) ? NewLine(declaration) + Indent(declaration) : " ";
        Add(declaration, Insert(declaration.SpanStart, $"[{Name(declaration, attribute)}]{gap}"));
    }

    public string Take(SyntaxNode node) => Take(node, node.Span);

    /// <summary>Some text with its changes made. The caller puts it somewhere, and replaces the original.</summary>
    public string Take(SyntaxNode near, TextSpan span) => near.SyntaxTree.GetText().GetSubText(span)
        .WithChanges(InOrder(ChangesIn(near).Where(inner => IsWithin(inner, span)))
            .Select(inner => new TextChange(new TextSpan(inner.Span.Start - span.Start, inner.Span.Length), inner.NewText!)))
        .ToString();

    /// <summary>Insertions at one place keep the order in which they were made.</summary>
    public static IEnumerable<TextChange> InOrder(IEnumerable<TextChange> changes) =>
        changes.OrderBy(change => change.Span.Start).ThenBy(change => change.Span.Length);

    /// <summary>Takes out a statement or a member, and an <c>if</c> that was there for it alone.</summary>
    public void Remove(SyntaxNode node)
    {
        removed.Add(node);
        var branch = node.Parent is BlockSyntax block && block.Statements.All(removed.Contains) ? block : node;
        if (branch.Parent is IfStatementSyntax { Else: null } choice && Purity.HasNoEffect(Owner.OperationOf(choice.Condition)))
        {
            Remove(choice);
        }
        else if (node is StatementSyntax && node.Parent is not (BlockSyntax or SwitchSectionSyntax))
        {
            Replace(node, "{ }");
        }
        else if (HasOwnLines(node))
        {
            // A blank line is not left to stand next to a brace.
            var isLast = node.GetLastToken().GetNextToken().IsKind(SyntaxKind.CloseBraceToken);
            var start = isLast && !node.ContainsDirectives ? node.FullSpan.Start : StartWithComments(node);
            Add(node, new TextChange(TextSpan.FromBounds(start, node.FullSpan.End), ""));
        }
        else
        {
            var end = node.GetTrailingTrivia().Any(SyntaxKind.EndOfLineTrivia) ? node.Span.End : node.FullSpan.End;
            Add(node, new TextChange(TextSpan.FromBounds(node.SpanStart, end), ""));
        }
    }

    /// <summary>The statements of a section, with their changes, for a place that has the given indentation.</summary>
    public string TakeStatements(Section section, string indent)
    {
        var (body, block) = (section.Body, section.Body as BlockSyntax);
        var span = block is null
            ? body.Span
            : TextSpan.FromBounds(block.OpenBraceToken.Span.End, block.CloseBraceToken.SpanStart);
        var (text, from) = (Take(body, span).Trim(), Indent(block?.Statements.FirstOrDefault() ?? body));

        // The lines of a string are its value.
        var strings = SyntaxFactory.ParseStatement($"{{{text}\n}}", options: body.SyntaxTree.Options).DescendantNodes()
            .Where(node => node is LiteralExpressionSyntax or InterpolatedStringExpressionSyntax).Select(node => node.Span)
            .ToList();
        var source = SourceText.From(text);
        return source.WithChanges(source.Lines.Skip(1)
            .Where(line => !line.Span.IsEmpty && line.ToString().StartsWith(from, StringComparison.Ordinal)
                && !strings.Exists(literal => literal.Contains(line.Start)))
            .Select(line => new TextChange(new TextSpan(line.Start, from.Length), indent))).ToString();
    }

    /// <summary>
    /// The name of one of LockPoint's types or attributes. It adds a <c>using</c> where that changes no other name.
    /// </summary>
    public string Name(SyntaxNode near, string name)
    {
        var model = Owner.ModelOf(near);
        if (!imports.TryGetValue(near.SyntaxTree, out var isImported))
        {
            imports[near.SyntaxTree] = isImported = Import(near, model);
        }

        var isHidden = model.LookupNamespacesAndTypes(near.SpanStart, name: name).Any(other => !other.IsLockPoint(name));
        return isImported && !isHidden ? name : $"LockPoint.{name}";
    }

    private static bool IsWithin(TextChange change, TextSpan span) =>
        span.Contains(change.Span)
            && !(change.Span.IsEmpty && (change.Span.Start == span.Start || change.Span.Start == span.End));

    private List<TextChange> ChangesIn(SyntaxNode near) =>
        ByFile.TryGetValue(near.SyntaxTree, out var changes) ? changes : ByFile[near.SyntaxTree] = [];

    private bool Import(SyntaxNode near, SemanticModel model)
    {
        if (model.LookupNamespacesAndTypes(near.SpanStart, name: "GuardedAttribute").Any())
        {
            return true;
        }

        var root = (CompilationUnitSyntax)near.SyntaxTree.GetRoot();
        var space = Owner.Compilation.GetTypeByMetadataName("LockPoint.Transaction")!.ContainingNamespace;
        var taken = root.DescendantNodes().OfType<SimpleNameSyntax>()
            .Select(name => name.Identifier.ValueText + (name.Parent is AttributeSyntax ? nameof(Attribute) : ""));
        if (taken.Any(name => !space.GetTypeMembers(name).IsEmpty))
        {
            return false;
        }

        var line = NewLine(root);
        var last = root.Usings.LastOrDefault(directive => directive is { Alias: null, StaticKeyword.RawKind: 0 });
        Add(root, last is null
            ? Insert(StartOfCode(root), $"using LockPoint;{line}{line}")
            : Insert(EndOfLine(last), $"{line}using LockPoint;"));
        return true;
    }

    /// <summary>After the file's header, and before the comments of a type.</summary>
    private static int StartOfCode(CompilationUnitSyntax root) =>
        root.ChildNodes().First() is var first && first is TypeDeclarationSyntax
        ? first.GetLeadingTrivia().Where(trivia => trivia.IsDirective).Select(trivia => trivia.FullSpan.End).FirstOrDefault()
        : LineAt(first, first.SpanStart).Start;
}
