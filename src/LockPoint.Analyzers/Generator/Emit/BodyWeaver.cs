using System.Globalization;
using LockPoint.Analyzers.Model;
using LockPoint.Analyzers.Planning;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Generator.Emit;

/// <summary>Copies a body's text, to the line and column, with a plan's calls between its statements.</summary>
/// <param name="writer">Where to write.</param>
/// <param name="plan">The name of the <c>LockPlan</c> parameter.</param>
/// <param name="modes">How <c>LockMode</c> is spelled here.</param>
/// <param name="awaits">Whether waits are awaited.</param>
internal sealed class BodyWeaver(SourceWriter writer, string plan, string modes, bool awaits)
{
    public void Write(IEnumerable<PlannedCall> calls, string indent = "")
    {
        foreach (var call in calls)
        {
            writer.Raw($"{writer.Indent}{indent}// {Spell.Comment(call.Reason)}\n{writer.Indent}{indent}{Statement(call)}\n");
        }
    }

    public void Copy(SyntaxNode body, ImmutableArray<Insertion> insertions, ImmutableArray<(int Start, int End)> handedOver, bool returnsValue)
    {
        var text = WithoutDirectives(body);
        var (start, end) = body is BlockSyntax ? (0, text.Length) : (((ArrowExpressionClauseSyntax)body).Expression.SpanStart - body.SpanStart, text.Length);

        // At one offset, an inner statement ends before an outer one, and both before the next one starts.
        var edits = insertions.Select(insertion => (insertion.Offset, Order: insertion.IsAfter ? (-insertion.Statement.Start, 0) : (1, 1), Brace: "", insertion.Calls))
            .Concat(insertions.Where(insertion => insertion.NeedsBraces).Select(insertion => insertion.Statement).Distinct().SelectMany(span => new[]
            {
                (Offset: span.Start, Order: (1, 0), Brace: "{", Calls: ImmutableArray<PlannedCall>.Empty),
                (Offset: span.End, Order: (-span.Start, 1), Brace: "}", Calls: []),
            }))
            .OrderBy(edit => edit.Offset).ThenBy(edit => edit.Order).ToList();
        var lead = body is ArrowExpressionClauseSyntax { Expression: not ThrowExpressionSyntax } && returnsValue ? "return" : "";
        foreach (var edit in edits)
        {
            Segment(body, text, start, edit.Offset, "", handedOver);
            start = edit.Offset;
            var indent = new string(' ', Math.Max(0, IndentAt(body, edit.Offset) - writer.Indent.Length));
            writer.Raw(edit.Brace.Length > 0 ? $"{writer.Indent}{indent}{edit.Brace}\n" : "");
            Write(edit.Calls, indent);
        }

        Segment(body, body is BlockSyntax ? text : text + ";", start, body is BlockSyntax ? end : end + 1, lead, handedOver);
    }

    private static int IndentAt(SyntaxNode body, int offset)
    {
        var line = body.SyntaxTree.GetText().Lines.GetLineFromPosition(body.SpanStart + offset).ToString();
        return line.Length - line.TrimStart().Length;
    }

    /// <summary>Blanks directives and inactive code, which need not be balanced within the body. Offsets stay as they are.</summary>
    private static string WithoutDirectives(SyntaxNode body)
    {
        var text = body.ToString().ToCharArray();
        foreach (var trivia in body.ContainsDirectives ? body.DescendantTrivia().Where(trivia => (trivia.IsDirective || trivia.IsKind(SyntaxKind.DisabledTextTrivia)) && body.Span.Contains(trivia.FullSpan)) : [])
        {
            for (var i = trivia.FullSpan.Start - body.SpanStart; i < trivia.FullSpan.End - body.SpanStart; i++)
            {
                text[i] = SyntaxFacts.IsNewLine(text[i]) ? text[i] : ' ';
            }
        }

        return new string(text);
    }

    private static string Listing(ResourceName name, string mode) => name switch
    {
        { Dictionary: null, Selector: null } => $".Lock({name.Expression}, {mode})",
        { Dictionary: null } => $".{(name.IsSpan ? "LockEachOfSpan" : "LockEach")}({name.Expression}, static {Namer.Element} => {name.Selector}, {mode})",
        { Selector: not null } => $".LockEachKey({name.Dictionary}, {name.Expression}, static {Namer.Element} => {name.Selector}, {mode})",
        { LastKey: not null } => $".LockRange({name.Dictionary}, {name.Expression}, {name.LastKey})",
        _ => $".LockKey({name.Dictionary}, {name.Expression}, {mode})",
    };

    private void Segment(SyntaxNode body, string text, int start, int end, string lead, ImmutableArray<(int Start, int End)> handedOver)
    {
        while (start < end && char.IsWhiteSpace(text[start]))
        {
            start++;
        }

        if (start == end)
        {
            return;
        }

        var place = body.SyntaxTree.GetMappedLineSpan(new Microsoft.CodeAnalysis.Text.TextSpan(body.SpanStart + start, 0));
        var path = place.Path.Length == 0 || place.Path.Any(character => character == '"' || SyntaxFacts.IsNewLine(character)) ? "" : $" \"{place.Path}\"";
        var column = place.StartLinePosition.Character;
        writer.Line($"#line {(place.StartLinePosition.Line + 1).ToString(CultureInfo.InvariantCulture)}{path}")
            .Raw((lead.Length == 0 ? "" : lead + " ").PadLeft(column))
                .Raw(WithHandOvers(text, start, end, handedOver).TrimEnd()).Raw("\n").Line("#line hidden");
    }

    /// <summary>No gap lies inside an expression, so each is whole in one segment.</summary>
    private string WithHandOvers(string text, int start, int end, ImmutableArray<(int Start, int End)> handedOver) => handedOver
        .Where(span => span.Start >= start && span.End <= end)
        .SelectMany(span => new[] { (At: span.Start, Text: $"{plan}.HandOver("), (At: span.End, Text: ")") })
        .OrderByDescending(edit => edit.At)
        .Aggregate(text.Substring(start, end - start), (edited, edit) => edited.Insert(edit.At - start, edit.Text));

    private string Statement(PlannedCall call)
    {
        string Mode(PlannedLock planned) => $"{modes}.{planned.Mode.LongName()}";
        var (wait, suffix) = awaits && !call.Blocks ? ("await ", "Async") : ("", "");
        return call.Kind switch
        {
            CallKind.Require => $"{wait}{plan}.Require{suffix}({call.Locks[0].Name.Expression}, {Mode(call.Locks[0])}, {Spell.Literal(call.Locks[0].Member)});",
            CallKind.EndReads or CallKind.HandOver or CallKind.BeforeEffect => $"{plan}.{call.Kind}();",
            CallKind.Release => $"{plan}{string.Concat(call.Locks.Select(planned => $".Keep({planned.Name.Expression}, {Mode(planned)})"))}.ReleaseTheRest();",
            _ => $"{wait}{plan}{string.Concat(call.Locks.Select(planned => Listing(planned.Name, Mode(planned))))}.Acquire{suffix}();",
        };
    }
}
