using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4010 for <c>WaitUntil</c>: what is meant to end the wait, and cannot.</summary>
internal static class WaitRules
{
    /// <summary>Only a commit wakes a waiter, so a clock or a plain flag in its condition is never looked at again.</summary>
    public static void CheckConditions(IEnumerable<IInvocationOperation> waits, Reporter report)
    {
        foreach (var wait in waits)
        {
            if (wait.Arguments.SelectMany(argument => argument.Descendants()).OfType<IMemberReferenceOperation>()
                .FirstOrDefault(reference => ChangesUnseen(reference.Member)) is { } plain)
            {
                var remedy = plain.Member.IsOfThePlatform()
                    ? "for a timeout, pass the entry point a CancellationToken"
                    : "make it a [Guarded] property";
                report.Add(new Finding(
                    Descriptors.EndlessWait, new Site(plain.Syntax), $"'{plain.Syntax}' is not guarded, so its change wakes nobody", remedy));
            }
        }
    }

    /// <summary>A wait unwinds the whole body first, and so disposes of a token source that was meant to end it.</summary>
    public static IEnumerable<Finding> CheckTimeouts(Analysis analysis, Procedure body)
    {
        if (body.Syntax is not { } syntax || !analysis.Footprints.Of(body).Uses(HandleUse.WaitUntil))
        {
            return [];
        }

        var model = analysis.Code.ModelOf(syntax.SyntaxTree);
        return syntax.DescendantNodes().OfType<VariableDeclaratorSyntax>()
            .Where(variable => model.GetDeclaredSymbol(variable) is ILocalSymbol { IsUsing: true, Type.Name: nameof(CancellationTokenSource) })
            .Where(variable => body.Steps.Any(step => IsWaitWith(variable.Identifier.Text, step, analysis)))
            .Select(variable => new Finding(
                Descriptors.EndlessWait,
                new Site(variable),
                $"'{variable.Identifier.Text}' is disposed of before the wait begins, as WaitUntil undoes the whole transaction",
                "make it outside, and pass its token to the outermost entry point"));
    }

    private static bool IsWaitWith(string source, Step step, Analysis analysis) =>
        step.Callee?.Dispatch.Targets.Any(target => analysis.Footprints.Of(target.Procedure).Uses(HandleUse.WaitUntil)) == true
        && step.Site.Syntax?.DescendantTokens().Any(token => token.Text == source) == true;

    private static bool ChangesUnseen(ISymbol member) => member switch
    {
        IFieldSymbol { IsVolatile: true } => true,
        IFieldSymbol { IsReadOnly: false, IsConst: false } => IsAssignedLater(member),
        IPropertySymbol { GetMethod: { } getter } when getter.Facts().Has(Does.Vary) => true,
        IPropertySymbol { SetMethod.IsInitOnly: false } property => !property.IsGuarded() && property.IsAutoProperty() && IsAssignedLater(member),
        _ => false,
    };

    /// <summary>Whether a method of its own type changes it. One that is only set as the object is made is configuration.</summary>
    private static bool IsAssignedLater(ISymbol member) => member.ContainingType.DeclaringSyntaxReferences
        .SelectMany(part => part.GetSyntax().ChildNodes().OfType<MethodDeclarationSyntax>())
        .SelectMany(method => method.DescendantNodes())
        .Select(node => node switch
        {
            AssignmentExpressionSyntax { Parent: not InitializerExpressionSyntax } assignment => assignment.Left,
            PostfixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } step => step.Operand,
            PrefixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } step => step.Operand,
            ArgumentSyntax argument when argument.RefKindKeyword.IsKind(SyntaxKind.RefKeyword) => argument.Expression,
            _ => null,
        })
        .Any(target => target?.GetLastToken().ValueText == member.Name);
}
