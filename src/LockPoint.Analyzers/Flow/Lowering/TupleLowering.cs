using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers what C# does part by part: it builds, compares and converts tuples, and deconstructs values.</summary>
internal sealed class TupleLowering(ExpressionLowering expressions)
{
    private readonly Dictionary<Variable, Variable?[]> written = [];

    private StepBuilder Builder => expressions.Builder;

    private CodeBase Code => expressions.Method.Code;

    /// <summary>What a tuple that is written out was made of, or null.</summary>
    public Variable?[]? PartsOf(Variable? tuple) => tuple is not null && written.TryGetValue(tuple, out var parts) ? parts : null;

    public Variable Make(ITypeSymbol? type, IReadOnlyList<(ITypeSymbol? Type, Variable? Value)> parts)
    {
        var items = parts.Select((part, i) => (Builder.Keys.TupleItem($"Item{i + 1}", part.Type), part.Value));
        var tuple = Builder.Pack(type, [.. items]);
        written[tuple] = [.. parts.Select(part => part.Value)];
        return tuple;
    }

    public void Compare(Variable? left, Variable? right, ITypeSymbol? type, bool isEquality)
    {
        Builder.Emit(new Op.Foreign());
        if (type is INamedTypeSymbol { IsTupleType: true } tuple)
        {
            var parts = TypesOf(tuple);
            var (lefts, rights) = (Split(left, parts), Split(right, parts));
            for (var i = 0; i < parts.Count; i++)
            {
                Compare(lefts[i], rights[i], parts[i], isEquality);
            }
        }
        else if (type.SelfAndBases().SelectMany(level => level.GetMembers(isEquality ? "op_Equality" : "op_Inequality"))
            .OfType<IMethodSymbol>().FirstOrDefault(Code.IsUserCode) is { } method)
        {
            expressions.Calls.Operator(method, method.ReturnType, left, right);
        }
    }

    public Variable? Convert(Variable? value, ITypeSymbol? from, ITypeSymbol? to)
    {
        if ((from, to) is not (INamedTypeSymbol { IsTupleType: true } source, INamedTypeSymbol { IsTupleType: true } target))
        {
            var method = from is null || to is null ? null : Code.Compilation.ClassifyCommonConversion(from, to).MethodSymbol;
            return method is null ? value : expressions.Calls.Operator(method, to, value);
        }

        var (sources, targets) = (TypesOf(source), TypesOf(target));
        var parts = Split(value, sources);
        return Make(to, [.. targets.Take(parts.Length).Select((part, i) => (part, Convert(parts[i], sources[i], part)))]);
    }

    /// <summary>How the compiler deconstructs the value of an assignment or a <c>foreach</c>.</summary>
    public DeconstructionInfo InfoAt(SyntaxNode? syntax) => syntax?.AncestorsAndSelf().Take(3).Select(node => node switch
    {
        AssignmentExpressionSyntax assignment => Code.ModelOf(node.SyntaxTree).GetDeconstructionInfo(assignment),
        ForEachVariableStatementSyntax loop => Code.ModelOf(node.SyntaxTree).GetDeconstructionInfo(loop),
        _ => (DeconstructionInfo?)null,
    }).FirstOrDefault(info => info is not null) ?? default;

    /// <param name="value">What is deconstructed.</param>
    /// <param name="method">Its <c>Deconstruct</c> method, or null for a tuple.</param>
    /// <param name="parts">The types of its parts.</param>
    public Variable?[] Deconstruct(Variable? value, IMethodSymbol? method, IReadOnlyList<ITypeSymbol?> parts)
    {
        method = method?.ReducedFrom ?? method;
        var outputs = method?.Parameters.Where(parameter => parameter.RefKind == RefKind.Out).ToList();
        if (method is null || outputs!.Count != parts.Count)
        {
            return Split(value, parts);
        }

        if (Code.IsUserCode(method) && !method.IsMadeByTheCompiler())
        {
            Variable?[] receivers = method.IsStatic ? [null, value] : [value];
            Variable?[] results = [.. outputs.Select(output => Builder.Temporary(output.Type))];
            expressions.Calls.Dispatch(new CallSite(method, null, [.. receivers, .. new Variable?[parts.Count]])
            {
                Outputs = [.. new Variable?[receivers.Length], .. results],
                IsVirtual = true,
            });
            return results;
        }

        // A record's, a pair's or a Tuple's reads the properties that it names.
        var owner = method.IsStatic ? method.Parameters[0].Type : method.ContainingType;
        var properties = owner.SelfAndBases().SelectMany(level => level.GetMembers()).OfType<IPropertySymbol>().ToList();
        return
        [
            .. outputs
                .Select(output => properties.Find(property => property.Name.Equals(output.Name, StringComparison.OrdinalIgnoreCase)))
                .Select(property => property is null ? null : expressions.Places.OfMember(property, null, value).Read()),
        ];
    }

    private static List<ITypeSymbol?> TypesOf(INamedTypeSymbol tuple) => [.. tuple.TupleElements.Select(element => element.Type)];

    private Variable?[] Split(Variable? tuple, IReadOnlyList<ITypeSymbol?> parts) =>
        PartsOf(tuple) is { } known && known.Length == parts.Count
            ? known
            : [.. parts.Select((part, i) => Builder.Load(Builder.Keys.TupleItem($"Item{i + 1}", part), tuple, StepTraits.NotNull))];
}
