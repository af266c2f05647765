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
    /// <summary>The locals that hold what has been looked up on entry.</summary>
    private readonly List<(string Lookup, string Local)> found = [];

    /// <summary>Writes the calls ahead of the body. What they look up more than once, or for later calls too, gets a name.</summary>
    public void WriteEntry(Plan whole)
    {
        IEnumerable<string> LookupsOf(IEnumerable<PlannedCall> calls) =>
            calls.Where(call => call.Kind != CallKind.Require).SelectMany(call => call.Locks).SelectMany(planned => planned.Name.Lookups);

        foreach (var lookup in LookupsOf(whole.Entry).Distinct().Where(lookup => LookupsOf(whole.Calls).Count(lookup.Equals) > 1))
        {
            var local = $"{plan}Found{found.Count + 1}";
            writer.Line($"var {local} = {WithLocals(lookup)};");
            found.Add((WithLocals(lookup), local));
        }

        Write(whole.Entry, writer.Indent);
    }

    /// <summary>Writes a method's body, braces and all.</summary>
    /// <param name="body">The original.</param>
    /// <param name="insertions">The calls between its statements.</param>
    /// <param name="handedOver">The expressions to wrap.</param>
    /// <param name="returnsValue">Whether an expression body's value is returned.</param>
    /// <param name="writeStart">Writes what comes before its first statement.</param>
    public void Copy(
        SyntaxNode body,
        ImmutableArray<Insertion> insertions,
        ImmutableArray<(int Start, int End)> handedOver,
        bool returnsValue,
        Action writeStart)
    {
        var expression = (body as ArrowExpressionClauseSyntax)?.Expression;
        var text = WithoutDirectives(body) + (expression is null ? "" : ";");
        if (expression is null)
        {
            Segment(body, text, 0, 1, "", []);
        }
        else
        {
            writer.Line("{").Line("#line hidden");
        }

        writer.Indented(writeStart);
        var start = expression is null ? 1 : expression.SpanStart - body.SpanStart;
        foreach (var (offset, brace, calls) in Edits(insertions))
        {
            Segment(body, text, start, offset, "", handedOver);
            start = offset;
            var indent = new string(' ', Math.Max(IndentAt(body, offset), writer.Indent.Length + 4));
            writer.Raw(brace.Length > 0 ? $"{indent}{brace}\n" : "");
            Write(calls, indent);
        }

        var lead = returnsValue && expression is not (null or ThrowExpressionSyntax) ? "return" : "";
        Segment(body, text, start, text.Length, lead, handedOver);
        writer.Lines(expression is null ? [] : ["}"]).Line("#line default");
    }

    /// <summary>At one offset, an inner statement ends before an outer one, and both before the next one starts.</summary>
    private static IEnumerable<(int Offset, string Brace, ImmutableArray<PlannedCall> Calls)> Edits(ImmutableArray<Insertion> insertions)
    {
        var calls = insertions.Select(insertion =>
            (insertion.Offset, Order: insertion.IsAfter ? (-insertion.Statement.Start, 0) : (1, 1), Brace: "", insertion.Calls));
        var braces = insertions.Where(insertion => insertion.NeedsBraces).Select(insertion => insertion.Statement).Distinct()
            .SelectMany(span => new[]
            {
                (Offset: span.Start, Order: (1, 0), Brace: "{", Calls: ImmutableArray<PlannedCall>.Empty),
                (Offset: span.End, Order: (-span.Start, 1), Brace: "}", Calls: []),
            });
        return calls.Concat(braces)
            .OrderBy(edit => edit.Offset).ThenBy(edit => edit.Order)
            .Select(edit => (edit.Offset, edit.Brace, edit.Calls));
    }

    private string WithLocals(string text) => found.Aggregate(text, (edited, entry) => edited.Replace(entry.Lookup, entry.Local));

    private void Write(IEnumerable<PlannedCall> calls, string indent)
    {
        foreach (var call in calls)
        {
            writer.Raw($"{indent}// {Spell.Comment(call.Reason)}\n{indent}{Statement(call, $"\n{indent}    ")}\n");
        }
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
        bool IsBlanked(SyntaxTrivia trivia) =>
            (trivia.IsDirective || trivia.IsKind(SyntaxKind.DisabledTextTrivia)) && body.Span.Contains(trivia.FullSpan);

        foreach (var trivia in body.ContainsDirectives ? body.DescendantTrivia().Where(IsBlanked) : [])
        {
            for (var i = trivia.FullSpan.Start - body.SpanStart; i < trivia.FullSpan.End - body.SpanStart; i++)
            {
                text[i] = SyntaxFacts.IsNewLine(text[i]) ? text[i] : ' ';
            }
        }

        return new string(text);
    }

    private static string Listing(ResourceName name, string mode)
    {
        var selector = $"static {Namer.Element} => {name.Selector}";
        return name switch
        {
            { Dictionary: null, Selector: null } => $".Lock({name.Expression}, {mode})",
            { Dictionary: null, IsSpan: true } => $".LockEachOfSpan({name.Expression}, {selector}, {mode})",
            { Dictionary: null } => $".LockEach({name.Expression}, {selector}, {mode})",
            { Selector: not null } => $".LockEachKey({name.Dictionary}, {name.Expression}, {selector}, {mode})",
            { LastKey: not null } => $".LockRange({name.Dictionary}, {name.Expression}, {name.LastKey})",
            _ => $".LockKey({name.Dictionary}, {name.Expression}, {mode})",
        };
    }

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
        var omitsPath = place.Path.Length == 0 || place.Path.Any(character => character == '"' || SyntaxFacts.IsNewLine(character));
        var path = omitsPath ? "" : $" \"{place.Path}\"";
        var column = place.StartLinePosition.Character;
        writer.Line($"#line {(place.StartLinePosition.Line + 1).ToString(CultureInfo.InvariantCulture)}{path}")
            .Raw((lead.Length == 0 ? "" : lead + " ").PadLeft(column))
            .Raw(WithHandOvers(text, start, end, handedOver).TrimEnd()).Raw("\n")
            .Line("#line hidden");
    }

    /// <summary>No gap lies inside an expression, so each is whole in one segment.</summary>
    private string WithHandOvers(string text, int start, int end, ImmutableArray<(int Start, int End)> handedOver) => handedOver
        .Where(span => span.Start >= start && span.End <= end)
        .SelectMany(span => new[] { (At: span.Start, Text: $"{plan}.HandOver("), (At: span.End, Text: ")") })
        .OrderByDescending(edit => edit.At)
        .Aggregate(text.Substring(start, end - start), (edited, edit) => edited.Insert(edit.At - start, edit.Text));

    /// <summary>A chain that is too long for a line has each lock on one of its own. A contract's lock is looked up anew.</summary>
    private string Statement(PlannedCall call, string lineBreak)
    {
        const int LongestChain = 100;
        string Mode(PlannedLock planned) => $"{modes}.{planned.Mode.LongName()}";
        string Chain(IEnumerable<string> links, string last)
        {
            List<string> all = [.. links.Select(WithLocals), last];
            return plan + string.Join(all.Count > 2 && all.Sum(link => link.Length) > LongestChain ? lineBreak : "", all);
        }

        var (wait, suffix) = awaits && !call.Blocks ? ("await ", "Async") : ("", "");
        return call.Kind switch
        {
            CallKind.Require when call.Locks[0] is var only =>
                $"{wait}{plan}.Require{suffix}({only.Name.Expression}, {Mode(only)}, {Spell.Literal(only.Member)});",
            CallKind.Acquire => wait + Chain(call.Locks.Select(planned => Listing(planned.Name, Mode(planned))), $".Acquire{suffix}();"),
            CallKind.Release =>
                Chain(call.Locks.Select(planned => $".Keep({planned.Name.Expression}, {Mode(planned)})"), ".ReleaseTheRest();"),
            _ => $"{plan}.{call.Kind}();",
        };
    }
}
