using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Lowering;

/// <summary>
/// Lowers a call or an indexing that does not bind, as one with a half-typed argument or a missing reference does not. Were it
/// dropped, a release or a use would be missed, and the code around it misjudged.
/// </summary>
internal sealed class UnboundCalls(StepWriter writer, Expressions expressions, Accesses accesses)
{
    /// <summary>Null if it is neither. The use and the value are those of an indexing.</summary>
    public Value? Lower(IInvalidOperation invalid, Use use, Value assigned)
    {
        var (receiver, name) = invalid.Syntax switch
        {
            InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax access } =>
                (access.Expression, access.Name.Identifier.ValueText),
            ElementAccessExpressionSyntax element => (element.Expression, null),
            _ => default,
        };
        var parts = invalid.ChildOperations.SelectMany(part => part.Kind is OperationKind.None or OperationKind.Invalid
            && part.Syntax == (invalid.Syntax as InvocationExpressionSyntax)?.Expression
                ? [.. part.ChildOperations]
                : new[] { part }).ToList();
        if (parts.Find(part => part.Syntax == receiver) is not { } instance)
        {
            return null;
        }

        var subject = expressions.Evaluate(instance);
        var arguments = parts.Where(part => part != instance).Select(expressions.Evaluate).ToList();
        arguments.ForEach(argument => expressions.Calls.Share(argument, invalid.Syntax));
        if (name is not null && (LockTable.Acquiring.Contains(name) || LockTable.Releasing.Contains(name)))
        {
            foreach (var place in arguments.Prepend(subject).Select(value => value.Place).OfType<Place>())
            {
                writer.Emit(new Step.Locking(invalid.Syntax, place, new LockUse(LockKind.Monitor, Verb.Other)));
            }
        }

        use = name is null ? use : Library.UseOfContainer(name);
        return accesses.UseContents(
            subject, use, invalid.Syntax, [.. arguments.Append(assigned).SelectMany(value => value.Inputs)]);
    }
}
