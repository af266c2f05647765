using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>What a method's attributes say about whether a call of it is made, and whether it returns.</summary>
internal static class CallAttributes
{
    /// <summary>
    /// The compiler drops a call of a <c>[Conditional]</c> method, with its arguments, unless one of its symbols is defined.
    /// </summary>
    public static bool IsLeftOut(IInvocationOperation call)
    {
        if (!call.TargetMethod.IsConditional)
        {
            return false;
        }

        var tree = call.Syntax.SyntaxTree;
        var defined = new HashSet<string>(tree.Options.PreprocessorSymbolNames);
        foreach (var directive in tree.GetRoot().GetLeadingTrivia().Select(trivia => trivia.GetStructure()))
        {
            _ = directive switch
            {
                DefineDirectiveTriviaSyntax { IsActive: true } define => defined.Add(define.Name.ValueText),
                UndefDirectiveTriviaSyntax { IsActive: true } undefine => defined.Remove(undefine.Name.ValueText),
                _ => false,
            };
        }

        return !Contract.Bases(call.TargetMethod).Append(call.TargetMethod).SelectMany(method => method.GetAttributes()).Any(attribute =>
            attribute is { AttributeClass.Name: "ConditionalAttribute", ConstructorArguments: [{ Value: string symbol }] }
            && defined.Contains(symbol));
    }

    public static void EndIfNoReturn(StepBuilder builder, CallSite call)
    {
        if (call.Method.HasAttributeNamed("DoesNotReturnAttribute"))
        {
            builder.Emit(new Op.Throw());
        }

        // An assertion that a release build leaves out proves nothing.
        if (call.Method.IsConditional)
        {
            return;
        }

        var given = call.Method.Parameters
            .Where(parameter => parameter.RefKind == RefKind.None && parameter.Ordinal + 1 < call.Values.Length);
        foreach (var parameter in given)
        {
            if (FatalValueOf(parameter) is { } value)
            {
                var returns = StepBuilder.Label();
                var isFatal = builder.Compare(call.Values[parameter.Ordinal + 1], Relation.Equal, builder.Constant(value));
                builder.Split(new Op.Branch(), returns, isFatal);
                builder.Emit(new Op.Throw());
                builder.MoveTo(returns);
            }
        }
    }

    private static long? FatalValueOf(IParameterSymbol parameter)
    {
        var assertion = parameter.GetAttributes()
            .FirstOrDefault(attribute => attribute.AttributeClass?.Name is "DoesNotReturnIfAttribute" or "NotNullAttribute");
        return assertion switch
        {
            null => null,
            { ConstructorArguments: [{ Value: bool fails }] } => fails ? 1 : 0,
            _ => Op.Constant.Null,
        };
    }
}
