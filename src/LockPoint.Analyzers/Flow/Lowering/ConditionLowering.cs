using System.Globalization;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers operators and patterns, so that a condition tested twice gives the same answer twice.</summary>
internal sealed class ConditionLowering(ExpressionLowering expressions)
{
    private StepBuilder Builder => expressions.Builder;

    /// <summary>Whether the analysis holds values of the type as the integers that they are.</summary>
    public static bool IsExact(ITypeSymbol? type) =>
        type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable
            ? IsExact(nullable.TypeArguments[0])
            : type is { TypeKind: TypeKind.Enum }
                or { SpecialType: >= SpecialType.System_Boolean and <= SpecialType.System_Int64 };

    public Variable? Lower(IOperation operation)
    {
        switch (operation)
        {
            case IUnaryOperation unary:
                var operand = expressions.Evaluate(unary.Operand);
                return unary.OperatorMethod is { } method ? expressions.Calls.Operator(method, unary.Type, operand)
                    : unary is { OperatorKind: UnaryOperatorKind.Not, IsLifted: false } ? Not(operand)
                    : Builder.Pure(unary.OperatorKind.ToString(), unary.Type, operand);
            case IBinaryOperation binary:
                return Chain(binary);
            case IIsNullOperation test:
                return Builder.Compare(expressions.Evaluate(test.Operand), Relation.Equal, Builder.Null());
            case IIsTypeOperation test:
                var tested = expressions.Evaluate(test.ValueOperand);
                return Builder.Truth(failed => TestType(tested, test.ValueOperand.Type, test.TypeOperand, failed));
            default:
                var match = (IIsPatternOperation)operation;
                var value = expressions.Evaluate(match.Value) ?? Builder.Compute(new Op.Unknown(), match.Value.Type).Target;
                return Builder.Truth(failed => Match(match.Pattern, value, failed));
        }
    }

    public Variable TryCast(Variable? value, ITypeSymbol? type)
    {
        var result = Builder.Temporary(type);
        var (failed, done) = (StepBuilder.Label(), StepBuilder.Label());
        TestType(value, null, type, failed);
        Builder.Assign(result, value);
        Builder.GoTo(done);
        Builder.MoveTo(failed);
        Builder.Emit(new Op.Constant(Op.Constant.Null), result);
        Builder.Join(done);
        return result;
    }

    private static Relation RelationOf(BinaryOperatorKind kind) => kind switch
    {
        BinaryOperatorKind.Equals => Relation.Equal,
        BinaryOperatorKind.NotEquals => Relation.Less | Relation.Greater,
        BinaryOperatorKind.LessThan => Relation.Less,
        BinaryOperatorKind.LessThanOrEqual => Relation.Less | Relation.Equal,
        BinaryOperatorKind.GreaterThan => Relation.Greater,
        BinaryOperatorKind.GreaterThanOrEqual => Relation.Greater | Relation.Equal,
        _ => Relation.None,
    };

    private static bool IsNull(IOperation operand) => operand.Unconverted()?.ConstantValue is { HasValue: true, Value: null };

    private Variable Not(Variable? truth) => Builder.Compare(truth, Relation.Equal, Builder.Constant(0));

    /// <summary>A long sum nests to the left, deeper than the stack would allow.</summary>
    private Variable? Chain(IBinaryOperation last)
    {
        var chain = new Stack<IBinaryOperation>([last]);
        while (chain.Peek().LeftOperand is IBinaryOperation { ConstantValue.HasValue: false } earlier)
        {
            chain.Push(earlier);
        }

        var value = expressions.Evaluate(chain.Peek().LeftOperand);
        foreach (var binary in chain)
        {
            Builder.Syntax = binary.Syntax;
            value = Binary(binary, value, expressions.Evaluate(binary.RightOperand));
        }

        return value;
    }

    private Variable? Binary(IBinaryOperation binary, Variable? left, Variable? right)
    {
        var relation = RelationOf(binary.OperatorKind);
        var testsNull = IsNull(binary.LeftOperand) || IsNull(binary.RightOperand);
        if (binary.OperatorMethod is { } method
            && !LibraryTypes.IsScalar(method.ContainingType)
            && !(testsNull && method.IsImplicitlyDeclared))
        {
            return expressions.Calls.Operator(method, binary.Type, left, right);
        }

        if (relation != Relation.None)
        {
            return Comparison(left, relation, right, testsNull ? null : binary.LeftOperand.Type);
        }

        if (binary.Type?.SpecialType == SpecialType.System_Boolean
            && binary.OperatorKind is BinaryOperatorKind.And or BinaryOperatorKind.Or or BinaryOperatorKind.ExclusiveOr)
        {
            return Logical(binary.OperatorKind, left, right);
        }

        if (binary.Type?.SpecialType == SpecialType.System_String)
        {
            expressions.Implicit.Format(expressions.Callbacks.TypeOf(binary.LeftOperand), left);
            expressions.Implicit.Format(expressions.Callbacks.TypeOf(binary.RightOperand), right);
        }

        if (binary.IsChecked
            || binary.OperatorKind is BinaryOperatorKind.Divide or BinaryOperatorKind.Remainder
            || binary.Type?.SpecialType == SpecialType.System_Decimal)
        {
            Builder.MayThrow();
        }

        return Builder.Pure($"{binary.OperatorKind}{binary.Type?.Name}", binary.Type, left, right);
    }

    /// <summary>With NaN or null about, "not less" is not "greater or equal", so each such test stands alone.</summary>
    private Variable Comparison(Variable? left, Relation relation, Variable? right, ITypeSymbol? type)
    {
        var isEquality = relation is Relation.Equal or (Relation.Less | Relation.Greater);
        var plain = type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable
            ? nullable.TypeArguments[0]
            : type;
        if (plain?.SpecialType is SpecialType.System_Single or SpecialType.System_Double || (!isEquality && !plain.Is(type)))
        {
            var test = Builder.Pure(isEquality ? "==" : relation.ToString(), null, left, right);
            return Builder.Compare(test, isEquality ? relation : Relation.Equal, Builder.Constant(1));
        }

        return Builder.Compare(left, relation, right);
    }

    private Variable Logical(BinaryOperatorKind kind, Variable? left, Variable? right) => Builder.Truth(failed =>
    {
        var (leftIsFalse, passed) = (StepBuilder.Label(), StepBuilder.Label());
        Builder.Split(new Op.Branch(), kind == BinaryOperatorKind.And ? failed : leftIsFalse, left);
        if (kind != BinaryOperatorKind.Or)
        {
            Builder.Split(new Op.Branch(), failed, kind == BinaryOperatorKind.And ? right : Not(right));
        }

        Builder.GoTo(passed);
        Builder.MoveTo(leftIsFalse);
        Builder.Split(new Op.Branch(), failed, right);
        Builder.Join(passed);
    });

    private void TestType(Variable? value, ITypeSymbol? from, ITypeSymbol? to, Step failed)
    {
        if (from is not { IsValueType: true, OriginalDefinition.SpecialType: not SpecialType.System_Nullable_T })
        {
            Builder.Split(new Op.Branch(), failed, Builder.IsNotNull(value));
        }

        var always = from is not null && to is not null
            && (expressions.Method.Code.Compilation.HasImplicitConversion(from, to)
                || from is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T });
        if (!always)
        {
            var name = to?.WithNullableAnnotation(NullableAnnotation.None).ToDisplayString();
            Builder.Split(new Op.Branch(), failed, Builder.Pure($"is {name}", null, value));
        }
    }

    private void Match(IPatternOperation pattern, Variable? value, Step failed)
    {
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        var (other, passed) = (StepBuilder.Label(), StepBuilder.Label());
        switch (pattern)
        {
            case IConstantPatternOperation constant:
                var expected = expressions.Evaluate(constant.Value);
                var compared = constant.Value.Unconverted()?.ConstantValue.Value is null ? null : pattern.InputType;
                Builder.Split(new Op.Branch(), failed, Comparison(value, Relation.Equal, expected, compared));
                break;
            case IRelationalPatternOperation relational:
                var bound = expressions.Evaluate(relational.Value);
                var holds = Comparison(value, RelationOf(relational.OperatorKind), bound, pattern.InputType);
                Builder.Split(new Op.Branch(), failed, holds);
                break;
            case INegatedPatternOperation negated:
                Match(negated.Pattern, value, passed);
                Builder.GoTo(failed);
                Builder.MoveTo(passed);
                break;
            case IBinaryPatternOperation { OperatorKind: BinaryOperatorKind.And } both:
                Match(both.LeftPattern, value, failed);
                Match(both.RightPattern, value, failed);
                break;
            case IBinaryPatternOperation either:
                Match(either.LeftPattern, value, other);
                Builder.GoTo(passed);
                Builder.MoveTo(other);
                Match(either.RightPattern, value, failed);
                Builder.Join(passed);
                break;
            case ITypePatternOperation type:
                TestType(value, pattern.InputType, type.MatchedType, failed);
                break;
            case IDeclarationPatternOperation declaration:
                if (!declaration.MatchesNull)
                {
                    TestType(value, pattern.InputType, declaration.MatchedType, failed);
                }

                Bind(declaration.DeclaredSymbol, value);
                break;
            case IRecursivePatternOperation recursive:
                MatchParts(recursive, value, failed);
                break;
            case IListPatternOperation list:
                MatchList(list, value, failed);
                break;
            case ISlicePatternOperation { Pattern: { } rest }:
                var isPart = LibraryTypes.IsCollection(rest.InputType) && value is not null;
                Match(rest, isPart ? expressions.Collections.Slice(value, rest.InputType).Read() : null, failed);
                break;
            case not (IDiscardPatternOperation or ISlicePatternOperation):
                Builder.Split(new Op.Jump(), failed);
                break;
        }
    }

    private void MatchParts(IRecursivePatternOperation pattern, Variable? value, Step failed)
    {
        TestType(value, pattern.InputType, pattern.MatchedType, failed);
        value = Builder.Retype(value, pattern.MatchedType);
        var parts = pattern.DeconstructionSubpatterns;
        var method = pattern.DeconstructSymbol as IMethodSymbol;
        var values = expressions.Tuples.Deconstruct(value, method, [.. parts.Select(part => part.InputType)]);
        for (var i = 0; i < parts.Length; i++)
        {
            Match(parts[i], values[i], failed);
        }

        var outer = Builder.Syntax;
        foreach (var property in pattern.PropertySubpatterns)
        {
            Builder.Syntax = property.Member.Syntax;
            var member = property.Member is IMemberReferenceOperation reference
                ? expressions.Places.OfMember(reference.Member, null, value).Read()
                : null;
            Match(property.Pattern, member, failed);
        }

        Builder.Syntax = outer;
        Bind(pattern.DeclaredSymbol, value);
    }

    private void MatchList(IListPatternOperation list, Variable? value, Step failed)
    {
        var (whole, hasSlice) = (value, list.Patterns.Any(part => part is ISlicePatternOperation));
        value = list.InputType.IsGuardedCollection() ? GuardedCollectionCalls.Snapshot(Builder, whole) : whole;
        Builder.Split(new Op.Branch(), failed, Builder.Pure($"[{list.Patterns.Length}{hasSlice}]", null, value));
        var isFromStart = LibraryTypes.IsCollection(list.InputType);
        expressions.Implicit.ByShape(list.InputType, value);
        for (var i = 0; i < list.Patterns.Length; i++)
        {
            var part = list.Patterns[i];
            isFromStart &= part is not ISlicePatternOperation;
            var index = isFromStart ? Builder.Constant(i, i.ToString(CultureInfo.InvariantCulture)) : null;
            var matched = part is ISlicePatternOperation
                ? value
                : Builder.Compute(new Op.Element(), part.InputType, value, index).Target;
            Match(part, matched, failed);
        }

        Bind(list.DeclaredSymbol, whole);
    }

    private void Bind(ISymbol? declared, Variable? value)
    {
        if (declared is ILocalSymbol)
        {
            expressions.Places.OfVariable(declared).Write(value);
        }
    }
}
