using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.FlowAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Something that can be read or assigned. Its receiver and indices have been evaluated already.</summary>
internal sealed record Place(Func<Variable?> Read, Action<Variable?> Write);

/// <summary>Lowers variables, members and elements, and the assignments to them.</summary>
internal sealed class PlaceLowering(ExpressionLowering expressions, ControlFlowGraph graph)
{
    private readonly Dictionary<CaptureId, Variable> captures = [];
    private readonly Dictionary<CaptureId, Place> capturedPlaces = [];
    private readonly Dictionary<IOperation, Variable> pinned = [];

    /// <summary>Where the right side branches, the graph captures the left side itself and not its value.</summary>
    private readonly HashSet<CaptureId> assignedCaptures = [.. graph.Blocks
        .SelectMany(block => block.Operations.Append(block.BranchValue))
        .SelectMany(operation => operation.DescendantsAndSelf())
        .OfType<IFlowCaptureReferenceOperation>().Where(Operations.IsAssigned).Select(reference => reference.Id)];

    private readonly Dictionary<CaptureId, ITypeSymbol?> capturedTypes = [];
    private bool pinning;

    private StepBuilder Builder => expressions.Builder;

    /// <summary>The type that a value had before the graph converted and captured it.</summary>
    public ITypeSymbol? StaticType(IOperation? operation) => operation.Unconverted() switch
    {
        IFlowCaptureReferenceOperation reference when capturedTypes.TryGetValue(reference.Id, out var type) => type,
        var plain => plain?.Type,
    };

    public void Capture(IFlowCaptureOperation capture)
    {
        capturedTypes[capture.Id] = StaticType(capture.Value);
        if (assignedCaptures.Contains(capture.Id))
        {
            pinning = true;
            capturedPlaces[capture.Id] = Of(capture.Value);
            pinning = false;
        }
        else
        {
            Builder.Assign(CaptureOf(capture.Id, capture.Value.Type), expressions.Evaluate(capture.Value));
        }
    }

    public Variable? Assign(IAssignmentOperation assignment)
    {
        var target = Of(assignment.Target);
        var value = expressions.Evaluate(assignment.Value);
        target.Write(value);
        if (assignment is ISimpleAssignmentOperation { IsRef: true, Target: ILocalReferenceOperation alias }
            && assignment.Value is not (ILocalReferenceOperation or IParameterReferenceOperation) && IsWrittenThrough(alias))
        {
            Builder.Emit(new Op.Change(), null, value);
        }

        if (assignment is ISimpleAssignmentOperation simple && expressions.Method.Loops.StartedBy(simple) is { } loop)
        {
            expressions.Collections.Start(loop);
        }

        return value;
    }

    public Variable? Modify(IOperation target, IOperation? operand, IMethodSymbol? method)
    {
        var place = Of(target);
        var before = place.Read();
        var change = expressions.Evaluate(operand);
        var compound = operand?.Parent as ICompoundAssignmentOperation;
        expressions.Implicit.Format(target.Type?.SpecialType == SpecialType.System_String ? StaticType(operand) : null, change);
        before = Convert(compound?.InConversion.MethodSymbol, before);
        var after = method is not null
            ? expressions.Calls.Operator(method, target.Type, operand is null ? [before] : [before, change])
            : null;
        after = Convert(compound?.OutConversion.MethodSymbol, after);
        if (target.Type?.TypeKind == TypeKind.Delegate)
        {
            expressions.Calls.Escape(target is IMemberReferenceOperation ? change : null, Op.Escape.ToAField);
        }

        if (target.Type?.SpecialType == SpecialType.System_Decimal
            || compound is { IsChecked: true } or { OperatorKind: BinaryOperatorKind.Divide or BinaryOperatorKind.Remainder })
        {
            Builder.MayThrow();
        }

        // An operator that is an instance method changes its receiver, and nothing is assigned.
        if (method is not { IsStatic: false })
        {
            place.Write(after);
        }

        return after;
    }

    public Place Of(IOperation operation)
    {
        var syntax = operation.Syntax;
        var place = Locate(operation);
        return operation is ILocalReferenceOperation or IFlowCaptureReferenceOperation
            ? place
            : new Place(() => At(syntax, place.Read), value => At(syntax, () => Written(place, value)));
    }

    public Place OfVariable(ISymbol symbol)
    {
        var variable = expressions.Method.VariableOf(symbol);
        return symbol is ILocalSymbol { IsRef: true } || expressions.Method.Aliased.Contains(symbol)
            ? new Place(() => Builder.Untracked(variable.Type), _ => WriteThroughReference(symbol))
            : new Place(
                () => Builder.Emit(new Op.Copy(), Builder.Temporary(variable.Type), variable).Target,
                value => Builder.Assign(variable, value));
    }

    /// <summary>A field or a property of a receiver that has been evaluated.</summary>
    public Place OfMember(ISymbol symbol, IOperation? instance, Variable? receiver, bool isInitializer = false)
    {
        if (symbol is IPropertySymbol property && RunsAccessors(property))
        {
            return expressions.Intrinsics.PropertyOf(property, receiver, StaticType(instance))
                ?? expressions.Calls.Accessors(property, instance, receiver, []);
        }

        var member = Builder.Keys.Of(symbol);
        var isGuarded = member.Kind >= MemberKind.Guarded;
        var subject = instance is IInstanceReferenceOperation ? "this" : instance?.Syntax.ToString();
        receiver ??= symbol.IsStatic ? null : Builder.Compute(new Op.Unknown(), instance?.Type ?? symbol.ContainingType).Target;
        return new Place(
            () => symbol is IFieldSymbol { IsVolatile: true }
                ? Builder.Compute(new Op.Unknown(), symbol.ValueType()).Target
                : Builder.Emit(member.Reading, Builder.Temporary(member.Type), receiver).Naming(subject).Target,
            value =>
            {
                // What a constructor keeps goes wherever the new object does.
                var isConstructing = instance is IInstanceReferenceOperation
                    && (Builder.Procedure.Symbol ?? Builder.Procedure.Enclosing?.Symbol)?.MethodKind == MethodKind.Constructor;
                if (!isConstructing && (!isInitializer || value?.Type == TypeKey.Handle))
                {
                    expressions.Calls.Escape(value, Op.Escape.ToAField);
                }

                // A struct's copies share one value here, so a change must make a new one.
                if (instance is { Type.IsValueType: true }
                    and (ILocalReferenceOperation or IParameterReferenceOperation or IFieldReferenceOperation))
                {
                    Of(instance).Write(Builder.Untracked(TypeKey.Other));
                }
                else if (instance is IFlowCaptureReferenceOperation { Type.IsValueType: true, Syntax: var whole } copy
                    && whole.AncestorsAndSelf().Take(2).Any(node => node is WithExpressionSyntax))
                {
                    Of(copy).Write(Builder.Untracked(TypeKey.Other));
                }
                else
                {
                    var traits = isConstructing && !isGuarded ? StepTraits.Initializes : StepTraits.None;
                    Builder.Emit(member.Writing, null, receiver, value).Naming(subject).Traits |= traits;
                }
            });
    }

    private static bool IsWrittenThrough(ILocalReferenceOperation alias) =>
        alias.Syntax.FirstAncestorOrSelf<BlockSyntax>()?.DescendantNodes().Select(node => node switch
        {
            AssignmentExpressionSyntax { Right: not RefExpressionSyntax } assignment => assignment.Left,
            PrefixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } step => step.Operand,
            PostfixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } step => step.Operand,
            _ => null,
        }).Any(target => target?.GetFirstToken().ValueText == alias.Local.Name) == true;

    private static Variable? Written(Place place, Variable? value)
    {
        place.Write(value);
        return null;
    }

    private bool RunsAccessors(IPropertySymbol property) =>
        !property.IsGuarded()
        && !property.IsParentLink()
        && (!property.IsAutoProperty() || property.CanBeOverridden() || !expressions.Method.Code.IsUserCode(property));

    private Variable? At(SyntaxNode syntax, Func<Variable?> emit)
    {
        var outer = Builder.Syntax;
        Builder.Syntax = syntax;
        var value = emit();
        Builder.Syntax = outer;
        return value;
    }

    private void WriteThroughReference(ISymbol symbol)
    {
        if (symbol is ILocalSymbol { IsRef: true } local && local.Type.IsResource()
            && Builder.Syntax?.Ancestors().Any(node => node is LocalDeclarationStatementSyntax) != true)
        {
            Builder.Emit(new Op.Opaque($"it is not known what the assignment to '{symbol.Name}' replaces"));
        }
    }

    private Place Locate(IOperation operation)
    {
        switch (operation)
        {
            case ILocalReferenceOperation local:
                return OfVariable(local.Local);
            case IParameterReferenceOperation { Parameter: var parameter } when parameter.ContainingSymbol is INamedTypeSymbol:
            case IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance }:
                return new Place(
                    () => Builder.Emit(new Op.Copy(), Builder.Temporary(operation.Type), expressions.Method.This).Target,
                    value => Builder.Assign(expressions.Method.This, value));
            case IParameterReferenceOperation { Parameter: var parameter }
                when parameter.ContainingSymbol is IMethodSymbol { MethodKind: MethodKind.Constructor } constructor
                    && !constructor.Is(Builder.Procedure.Outermost.Symbol):
                return OfMember(parameter, null, expressions.Method.This);
            case IParameterReferenceOperation parameter:
                return OfVariable(parameter.Parameter);
            case IFlowCaptureReferenceOperation reference:
                var capture = CaptureOf(reference.Id, reference.Type);
                return capturedPlaces.TryGetValue(reference.Id, out var place)
                    ? place
                    : new Place(() => capture, value => Builder.Assign(capture, value));
            case IPropertyReferenceOperation { Arguments.IsEmpty: false } indexer:
                return Indexer(indexer);
            case IMemberReferenceOperation reference and (IFieldReferenceOperation or IPropertyReferenceOperation):
                var isInitializer = reference.Syntax.Parent?.Parent is InitializerExpressionSyntax;
                return OfMember(reference.Member, reference.Instance, Operand(reference.Instance), isInitializer);
            case IArrayElementReferenceOperation element:
                return Element(element.ArrayReference, element.Indices, element.Type);
            case IImplicitIndexerReferenceOperation element when LibraryTypes.IsCollection(element.Instance.Type):
                return Element(element.Instance, [element.Argument], element.Type);
            case IImplicitIndexerReferenceOperation element when element.Instance.Type.IsGuardedCollection():
                return FromTheEnd(element);
            case IDeclarationExpressionOperation declaration:
                return Of(declaration.Expression);
            case ITupleOperation tuple:
                var write = Deconstruction(tuple);
                return new Place(
                    () => null,
                    value => write(value, expressions.Tuples.InfoAt(tuple.Parent?.Syntax ?? tuple.Syntax)));
            case IDiscardOperation or IInstanceReferenceOperation:
                return new Place(() => null, _ => { });
            case IImplicitIndexerReferenceOperation element:
                var indexed = Operand(element.Instance);
                Operand(element.Argument);
                expressions.Implicit.ByShape(element.Instance.Type, indexed);
                return new Place(() => null, _ => { });
            default:
                var result = Operand(operation);
                return new Place(() => result, _ => { });
        }
    }

    private Place Indexer(IPropertyReferenceOperation indexer)
    {
        var indices = indexer.Arguments.Select(argument => argument.Value);
        return LibraryTypes.IsCollection(indexer.Instance?.Type) && !expressions.Method.Code.IsUserCode(indexer.Property)
            ? Element(indexer.Instance!, [.. indices], indexer.Type)
            : expressions.Calls.Accessors(
                indexer.Property, indexer.Instance, Operand(indexer.Instance), [.. indices.Select(Operand)]);
    }

    /// <summary>An <c>Index</c> goes to the indexer, and a <c>Range</c> to <c>Slice</c>.</summary>
    private Place FromTheEnd(IImplicitIndexerReferenceOperation element)
    {
        var list = Operand(element.Instance);
        Operand(element.Argument);
        return element.IndexerSymbol is IMethodSymbol slice
            ? new Place(() => expressions.Calls.Dispatch(new CallSite(slice, element.Type, [list, null, null])), _ => { })
            : expressions.Calls.Accessors((IPropertySymbol)element.IndexerSymbol, element.Instance, list, [null]);
    }

    private Place Element(IOperation collection, ImmutableArray<IOperation> indices, ITypeSymbol? type)
    {
        var loop = indices.Length == 1 ? expressions.Method.Loops.Visiting(collection, indices[0]) : null;
        var items = Operand(collection);
        var index = indices.Select(Operand).ToList() is [var only] ? only : null;
        if (indices is [{ Type.Name: "Range" }])
        {
            return expressions.Collections.Slice(items, type);
        }

        var traits = indices.All(expressions.Method.Loops.IsCounted) ? StepTraits.Counted : StepTraits.None;
        return expressions.Collections.ElementOf(items, index, type, loop, collection.Type, traits);
    }

    private Variable? Convert(IMethodSymbol? conversion, Variable? value) =>
        conversion is null ? value : expressions.Calls.Operator(conversion, conversion.ReturnType, value);

    /// <summary>Evaluates the targets of a deconstruction now, and assigns them later.</summary>
    private Action<Variable?, DeconstructionInfo> Deconstruction(IOperation target)
    {
        if (((target as IDeclarationExpressionOperation)?.Expression ?? target) is not ITupleOperation tuple)
        {
            var place = Of(target);
            return (value, info) => place.Write(Convert(info.Conversion?.MethodSymbol, value));
        }

        var parts = tuple.Elements.Select(Deconstruction).ToList();
        return (value, info) =>
        {
            var values = expressions.Tuples.Deconstruct(value, info.Method, [.. tuple.Elements.Select(element => element.Type)]);
            for (var i = 0; i < parts.Count; i++)
            {
                parts[i](values[i], info.Nested.ElementAtOrDefault(i));
            }
        };
    }

    /// <summary>
    /// Evaluates part of a place. That of a captured place goes to one variable, however often its block is lowered.
    /// </summary>
    private Variable? Operand(IOperation? operation)
    {
        var pins = pinning;
        pinning = false;
        var value = expressions.Evaluate(operation);
        pinning = pins;
        if (!pins || operation is null)
        {
            return value;
        }

        if (!pinned.TryGetValue(operation, out var variable))
        {
            pinned[operation] = variable = Builder.Temporary(operation.Type);
        }

        Builder.Assign(variable, value);
        return variable;
    }

    private Variable CaptureOf(CaptureId id, ITypeSymbol? type)
    {
        if (!captures.TryGetValue(id, out var variable))
        {
            captures[id] = variable = Builder.Temporary(type);
        }

        return variable;
    }
}
