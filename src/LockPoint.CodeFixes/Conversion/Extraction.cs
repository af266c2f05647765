using LockPoint.CodeFixes.Reading;
using static LockPoint.CodeFixes.Editing.Layout;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>
/// Moves one section into a private transaction method, so that the code around it stays outside the transaction.
/// </summary>
internal sealed class Extraction(LockedClass owner, Edits edits, Section section)
{
    private readonly SemanticModel model = owner.ModelOf(section.Body);
    private readonly string line = NewLine(section.Body);
    private readonly List<string> parameters = [];
    private readonly List<string> arguments = [];
    private readonly List<string> prologue = [];

    /// <summary>Returns what stands in the way, if anything does.</summary>
    public Difference? Write(string name, string handle)
    {
        var member = section.Member;
        parameters.Add($"{edits.Name(member, "Transaction")} {handle}");
        PassVariables();
        if (ShapeOf() is not { } shape)
        {
            return new(section.First, "the section is left in too many ways to become a method");
        }

        var method = member as MethodDeclarationSyntax;
        var (indent, signature) = (Indent(member), $"{name}{method?.TypeParameterList}");
        var inner = indent + Step(member);
        var statements = prologue.Append(edits.TakeStatements(section, inner)).Append(shape.Epilogue)
            .Where(text => text.Length > 0);
        var modifiers = member.Modifiers.Any(SyntaxKind.StaticKeyword) ? "private static" : "private";
        string[] lines =
        [
            $"[{edits.Name(member, "Transaction")}]",
            $"{modifiers} {shape.Returns} {signature}({string.Join(", ", parameters)})"
                + string.Concat(method?.ConstraintClauses.Select(clause => $" {clause}") ?? []),
            "{" + string.Concat(statements.Select(text => line + inner + text)),
            "}",
        ];
        edits.Add(member, Insert(EndOfLine(member), line + string.Concat(lines.Select(text => line + indent + text))));

        List<string> callers = [.. shape.Callers($"{signature}({string.Join(", ", arguments)})")];
        if (section.Token is { } token)
        {
            callers.Insert(0, $"{token}.ThrowIfCancellationRequested();");
        }

        edits.Add(member,
            new TextChange(section.Span, section.First.Parent is BlockSyntax
                || (callers.Count == 1 && !callers[0].StartsWith("if", StringComparison.Ordinal))
            ? string.Join(line + Indent(section.First), callers)
            : $"{{ {string.Join(" ", callers)} }}"));
        return null;
    }

    private void PassVariables()
    {
        var flow = model.AnalyzeDataFlow(section.Body)!;
        var variables = flow.ReadInside.Union(flow.WrittenInside, SymbolEqualityComparer.Default)
            .Except(flow.VariablesDeclared, SymbolEqualityComparer.Default)
            .Where(variable => variable is ILocalSymbol or IParameterSymbol { IsThis: false })
            .Where(variable =>
                variable.ContainingSymbol.DeclaringSyntaxReferences.Any(scope => section.Member.FullSpan.Contains(scope.Span)));
        foreach (var variable in variables)
        {
            // The type at its first use says whether it can be null there, which 'var' does not.
            if (section.Body.DescendantNodes().OfType<IdentifierNameSyntax>()
                .FirstOrDefault(name => owner.SymbolOf(name).Is(variable)) is not { } use)
            {
                continue;
            }

            var passing = !flow.WrittenInside.Contains(variable) ? ""
                : flow.DefinitelyAssignedOnEntry.Contains(variable) ? "ref " : "out ";
            var type = passing == "" ? model.GetTypeInfo(use).Type : null;
            parameters.Add($"{passing}{Spell(type ?? variable.ValueType()!)} {use}");
            arguments.Add(passing + use);
            if (passing == "out " && !flow.AlwaysAssigned.Contains(variable))
            {
                prologue.Add($"{use} = default!;");
            }
        }
    }

    /// <summary>How the method tells its caller which way the section was left.</summary>
    private Shape? ShapeOf()
    {
        var flow = model.AnalyzeControlFlow(section.Body)!;
        var (exits, fallsOut) = (flow.ExitPoints, flow.EndPointIsReachable);
        var isTail = section.Last.Parent is BlockSyntax block && block.Parent == section.Function
            && block.Statements.Last() == section.Last;
        if (exits.All(exit => isTail && exit is ReturnStatementSyntax { Expression: null }))
        {
            return new("void", "", call => [$"{call};"]);
        }

        if (exits.All(exit => SyntaxFactory.AreEquivalent(exit, exits[0], topLevel: false))
            && exits[0] is not ReturnStatementSyntax { Expression: not (null or LiteralExpressionSyntax) })
        {
            var isSuccess = exits[0] is ReturnStatementSyntax { Expression.RawKind: (int)SyntaxKind.TrueLiteralExpression };
            var (onExit, atEnd, negation) = isSuccess ? ("true", "false", "") : ("false", "true", "!");
            exits.ToList().ForEach(exit => edits.Replace(exit, fallsOut ? $"return {onExit};" : "return;"));
            return fallsOut
                ? new("bool", $"return {atEnd};", call => [$"if ({negation}{call}) {exits[0]}"])
                : new("void", "", call => [$"{call};", $"{exits[0]}"]);
        }

        var returns = exits.OfType<ReturnStatementSyntax>().Where(exit => exit.Expression is not null).ToList();
        if (returns.Count < exits.Length || model.GetEnclosingSymbol(section.First.SpanStart) is not IMethodSymbol function)
        {
            return null;
        }

        // A transaction would await a task that it returned, with its locks held.
        var type = function is { IsAsync: true, ReturnType: INamedTypeSymbol { TypeArguments: [var awaited] } }
            ? awaited
            : function.ReturnType;
        if (!fallsOut && !type.IsTask())
        {
            return new(Spell(type), "", call => [$"return {call};"]);
        }

        var earlier = owner.Sections.Count(
            other => other.Member == section.Member && other.First.SpanStart < section.First.SpanStart);
        var result = Functions.FreeName(section.First, earlier == 0 ? "result" : $"result{earlier + 1}", []);
        parameters.Add($"out {Spell(type)} {result}");
        arguments.Add($"out var {result}");
        returns.ForEach(
            exit => edits.Replace(
                exit, $"{{ {result} = {edits.Take(exit.Expression!)}; return{(fallsOut ? " true" : "")}; }}"));
        if (!fallsOut)
        {
            return new("void", "", call => [$"{call};", $"return {result};"]);
        }

        prologue.Add($"{result} = default!;");
        return new("bool", "return false;", call => [$"if ({call}) return {result};"]);
    }

    private string Spell(ITypeSymbol type) =>
        type.ToMinimalDisplayString(model, section.First.SpanStart, SymbolDisplayFormat.MinimallyQualifiedFormat);

    /// <summary>
    /// The new method's return type, its last statement, and the statements that stand in the section's place.
    /// </summary>
    private sealed record Shape(string Returns, string Epilogue, Func<string, string[]> Callers);
}
