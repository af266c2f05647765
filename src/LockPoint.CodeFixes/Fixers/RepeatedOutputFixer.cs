using System.Composition;
using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Editing;
using LockPoint.CodeFixes.Reading;
using Microsoft.CodeAnalysis.CodeFixes;

namespace LockPoint.CodeFixes.Fixers;

/// <summary>Defers I/O to the commit, with the values that it had when it stood in the body.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class RepeatedOutputFixer() : Fixer("LP4005")
{
    internal override IEnumerable<Remedy> Remedies => [new("Move the I/O to OnCommit", problem => [Defer(problem)])];

    private static TextChange[] Defer(Problem problem)
    {
        // A helper may do more than I/O, and a catch or a using would no longer surround the call.
        if (problem is not { Node: InvocationExpressionSyntax syntax, Handle: { } handle }
            || problem.Model.GetOperation(syntax) is not IInvocationOperation call
            || !call.TargetMethod.ContainingType.FullName().StartsWith("System.", StringComparison.Ordinal)
            || call.Type.IsTask() || call.Type?.AllInterfaces.Any(type => type.SpecialType == SpecialType.System_IDisposable) == true
            || Functions.StatementOf(syntax, problem.Model) is not { } statement
            || syntax.Ancestors().TakeWhile(node => node != problem.Function).Any(node => node is TryStatementSyntax or UsingStatementSyntax or LockStatementSyntax)
            || !OutlivesTheBody(call.Instance, problem))
        {
            return [];
        }

        var (changes, names, captures) = (new List<TextChange>(), new List<string>(), new List<string>());
        foreach (var argument in syntax.ArgumentList.Arguments)
        {
            var value = argument.Expression;
            if (!argument.RefKindKeyword.IsKind(SyntaxKind.None) || !IsImmutable(problem.Model.GetTypeInfo(value).Type))
            {
                return [];
            }

            if (!problem.Model.GetConstantValue(value).HasValue && !IsFixedVariable(value, problem))
            {
                names.Add(Functions.FreeName(syntax, (problem.Model.GetOperation(argument) as IArgumentOperation)?.Parameter?.Name ?? "value", names));
                captures.Add($"var {names[names.Count - 1]} = {value};");
                changes.Add(new TextChange(value.Span, names[names.Count - 1]));
            }
        }

        var deferred = SourceText.From(syntax.ToString()).WithChanges(changes.Select(change => new TextChange(new TextSpan(change.Span.Start - syntax.SpanStart, change.Span.Length), change.NewText!)));
        return [.. captures.Count == 0 ? [] : Statements.InsertBefore(statement, captures), new TextChange(syntax.Span, $"{handle}.OnCommit(() => {deferred})")];
    }

    /// <summary>Anything else could change, or read guarded state, between now and the commit.</summary>
    private static bool IsImmutable(ITypeSymbol? type) => type is { SpecialType: >= SpecialType.System_Boolean and <= SpecialType.System_UIntPtr } or { TypeKind: TypeKind.Enum }
        || type.FullName() is "System.DateTime" or "System.DateTimeOffset" or "System.TimeSpan" or "System.Guid" or "System.Uri" or "System.Text.Encoding";

    private static bool IsFixedVariable(SyntaxNode value, Problem problem) =>
        problem.Model.GetSymbolInfo(value).Symbol is { } variable and (ILocalSymbol { RefKind: RefKind.None } or IParameterSymbol { RefKind: RefKind.None })
        && !Purity.IsReassigned(variable, value, problem.Model);

    /// <summary>A writer that the body made itself may be closed by the time of the commit.</summary>
    private static bool OutlivesTheBody(IOperation? receiver, Problem problem) => receiver switch
    {
        null or IInstanceReferenceOperation => true,
        IParameterReferenceOperation => IsFixedVariable(receiver.Syntax, problem),
        IFieldReferenceOperation field => field.Field.IsReadOnly && OutlivesTheBody(field.Instance, problem),
        IPropertyReferenceOperation { Property: { SetMethod: null, IsIndexer: false } property } access =>
            (property.IsStatic || property.IsAutoProperty()) && OutlivesTheBody(access.Instance, problem),
        _ => false,
    };
}
