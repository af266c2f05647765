using LockPoint.Checker.Events;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Checker.Lowering;

/// <summary>Lowers reads and writes of variables, fields, properties and the contents of containers.</summary>
internal sealed class Accesses(StepWriter writer, Expressions expressions)
{
    public Value Read(IOperation reference)
    {
        switch (reference)
        {
            case ILocalReferenceOperation { Local: var local }:
                return ReadVariable(local, Root.Local);
            case IParameterReferenceOperation { Parameter: var parameter } when !IsField(parameter):
                return ReadVariable(parameter, Root.Parameter);
            case IArrayElementReferenceOperation element:
                return UseElement(element, Use.Read, []);
            case IPropertyReferenceOperation property when !IsField(property.Property):
                return expressions.Calls.Get(property);
        }

        var (place, inputs) = Locate(reference);
        if (place is null)
        {
            return Value.From(inputs);
        }

        return new()
        {
            Place = writer.Member.Stored.TryGetValue(place, out var argument) ? argument : place,
            Contents = Library.MayBeContainer(reference.Type) ? place : null,
            Inputs = place.Symbol.IsFixed() ? inputs : inputs.AddRange(Emit(reference.Syntax, place, Use.Read, [])),
        };
    }

    public Value Assign(IAssignmentOperation assignment)
    {
        if (assignment is ICompoundAssignmentOperation)
        {
            return Adjust(assignment.Target, assignment.Value);
        }

        var value = expressions.Evaluate(assignment.Value);
        var clears = value.Truth.Constant == false && assignment.Target.Type is { IsReferenceType: true };
        Write(assignment.Target, value, clears ? Use.Clear : Use.Assign);
        return value;
    }

    public Value Adjust(IOperation target, IOperation? amount)
    {
        var value = Value.From(expressions.Evaluate(target).Inputs.AddRange(expressions.Evaluate(amount).Inputs));
        Write(target, value, Use.Adjust);
        return value;
    }

    public void Write(IOperation target, Value value, Use use)
    {
        switch (target = expressions.Target(target))
        {
            case IDiscardOperation:
                return;
            case IDeclarationExpressionOperation declaration:
                Write(declaration.Expression, value, use);
                return;
            case ITupleOperation tuple:
                foreach (var element in tuple.Elements)
                {
                    Write(element, Value.From(value.Inputs), use);
                }

                return;
            case ILocalReferenceOperation { Local: var local }:
                WriteLocal(local, value, target.Syntax);
                return;
            case IParameterReferenceOperation { Parameter: var parameter } when !IsField(parameter):
                writer.Assign(writer.Member.VariableOf(parameter), value, target.Syntax);
                return;
        }

        expressions.Calls.Share(value, target.Syntax);
        if (target is IArrayElementReferenceOperation array)
        {
            UseElement(array, use, value.Inputs);
        }
        else if (target is IInvalidOperation invalid)
        {
            expressions.Unbound.Lower(invalid, Use.Change, value);
        }
        else if (target is IPropertyReferenceOperation property && !IsField(property.Property))
        {
            expressions.Calls.Set(property, value);
        }
        else if (Locate(target).Place is { } place)
        {
            Emit(target.Syntax, place, use, value.Inputs);
            if (writer.Function.Symbol.IsConstructor() && value.Place?.Root == Root.Parameter)
            {
                writer.Member.Stored[place] = value.Place;
            }
        }
    }

    /// <summary>The variable that an argument passes by reference, if it is a local or a parameter.</summary>
    public Variable? VariableOf(IOperation argument) => expressions.Target(argument) switch
    {
        IDeclarationExpressionOperation declaration => VariableOf(declaration.Expression),
        ILocalReferenceOperation local => writer.Member.VariableOf(local.Local),
        IParameterReferenceOperation parameter => writer.Member.VariableOf(parameter.Parameter),
        _ => null,
    };

    /// <summary>Uses the container that a value is or views. The result is what comes out of it.</summary>
    public Value UseContents(Value container, Use use, SyntaxNode syntax, ImmutableArray<Variable> inputs)
    {
        var all = container.Inputs.AddRange(inputs);
        return Value.From(container.Contents is { } place ? all.AddRange(Emit(syntax, place, use, inputs)) : all);
    }

    /// <summary>A primary constructor's parameter is a field wherever a method uses it.</summary>
    private bool IsField(IParameterSymbol parameter) =>
        parameter.ContainingSymbol is IMethodSymbol { MethodKind: MethodKind.Constructor } owner
            && !owner.Is(writer.Function.Outermost.Symbol);

    private static bool IsField(IPropertySymbol property) => property.IsInSource() && property.IsAutoProperty();

    private Value ReadVariable(ISymbol symbol, Root root)
    {
        var alias = writer.Member.AliasOf(symbol);
        var place = alias?.Place is { Root: not Root.Expression } named ? named : Place.Of(root, symbol);
        var isOwn = place.Root is Root.Local or Root.Parameter && place.Owner is null;
        return Value.Of(writer.Member.VariableOf(symbol)) with
        {
            Place = place,
            Contents = alias?.Contents ?? (isOwn && Library.IsContainer(symbol.ValueType()) ? place : null),
            Code = alias?.Code,
        };
    }

    private void WriteLocal(ILocalSymbol local, Value value, SyntaxNode syntax)
    {
        var variable = writer.Member.VariableOf(local);
        writer.Member.Alias(local, value);
        writer.Assign(variable, value, syntax);
        if (variable.MayBeScope && writer.Member.IsCaptured(local, writer.Function))
        {
            writer.Emit(new Step.Escape(syntax, variable));
        }
    }

    /// <summary>An element is one word, so it counts as the field that holds the array.</summary>
    private Value UseElement(IArrayElementReferenceOperation element, Use use, ImmutableArray<Variable> inputs)
    {
        var array = expressions.Evaluate(element.ArrayReference);
        inputs = inputs.AddRange(element.Indices.SelectMany(index => expressions.Evaluate(index).Inputs));
        var isField = element.ArrayReference is IMemberReferenceOperation && array.Place is { IsMember: true };
        return UseContents(array with { Contents = isField ? array.Place : null }, use, element.Syntax, inputs);
    }

    private (Place? Place, ImmutableArray<Variable> Inputs) Locate(IOperation reference)
    {
        if (reference is IParameterReferenceOperation primary)
        {
            return (writer.Member.This.Dot(primary.Parameter), []);
        }

        if (reference is not IMemberReferenceOperation { Member: var member, Instance: var instance })
        {
            return (null, expressions.Evaluate(reference).Inputs);
        }

        var owner = expressions.Evaluate(instance);
        return member is not (IFieldSymbol or IPropertySymbol) ? (null, owner.Inputs)
            : (instance is null ? Place.Of(Root.Static, member)
            : (owner.Place ?? Place.Of(instance)).Dot(member), owner.Inputs);
    }

    private ImmutableArray<Variable> Emit(SyntaxNode syntax, Place place, Use use, ImmutableArray<Variable> inputs)
    {
        if (place.Root == Root.New)
        {
            return [];
        }

        var result = new Variable();
        writer.Emit(new Step.Access(syntax, place, use) { Result = result, Inputs = inputs });
        return [result];
    }
}
