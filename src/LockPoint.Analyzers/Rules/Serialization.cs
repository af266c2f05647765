using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>A value whose properties a serializer reads.</summary>
/// <param name="Value">The value.</param>
/// <param name="Call">The call that it is given to, or null if it is the result of an endpoint.</param>
/// <param name="IsLater">Whether that happens after the code has returned, and so outside any transaction that it runs in.</param>
internal sealed record SerializedValue(IOperation Value, SyntaxNode? Call, bool IsLater);

/// <summary>Finds the resources that are handed to a serializer, or to a web framework that has one.</summary>
internal static class Serialization
{
    public static IEnumerable<SerializedValue> OfCall(IOperation call, IMethodSymbol method, ImmutableArray<IArgumentOperation> arguments)
    {
        var isLater = method.Facts().Has(Does.SerializeLater);
        var isNow = method.Facts().Has(Does.Serialize) || (Conventions.Serializes(method) && method.DeclaringSyntaxReferences.IsEmpty);
        var values = isLater || isNow || IsWrapper(method)
            ? arguments.Select(argument => argument.Value.Unconverted()!).Where(value => LibraryTypes.Exposes(value.Type))
            : [];
        return values.Select(value => new SerializedValue(value, call.Syntax, isLater))
            .Concat(IsMapping(method) ? OfHandlers(arguments) : []);
    }

    public static IEnumerable<SerializedValue> OfReturn(IReturnOperation statement, ISymbol owner, Compilation compilation)
    {
        var value = statement.ReturnedValue;
        while (value is IConversionOperation conversion)
        {
            value = conversion.Operand;
        }

        var isResponse = value?.Type is { SpecialType: SpecialType.None }
            && owner is IMethodSymbol { MethodKind: MethodKind.Ordinary } method
            && compilation.ReferencedAssemblyNames.Any(reference => reference.Name == "Microsoft.AspNetCore.Mvc.Core")
            && statement.EnclosingFunctions(owner).First().Is(owner)
            && IsAction(method, compilation)
            && LibraryTypes.Exposes(value.Type);
        return isResponse ? [new SerializedValue(value!, null, IsLater: true)] : [];
    }

    /// <summary>A method that passes an argument of any type to a serializer. Only its callers know that it is a resource.</summary>
    private static bool IsWrapper(IMethodSymbol method) => method.DeclaringSyntaxReferences is [var part]
        && !method.TakesTransaction()
        && method.OriginalDefinition.Parameters.Any(parameter =>
            parameter.Type is ITypeParameterSymbol or { SpecialType: SpecialType.System_Object }
            && PassesToSerializer(part.GetSyntax(), parameter));

    private static bool PassesToSerializer(SyntaxNode method, IParameterSymbol parameter) =>
        method.DescendantNodes().OfType<InvocationExpressionSyntax>().Any(call =>
            call.Expression.GetLastToken().ValueText.StartsWith("Serialize", StringComparison.Ordinal)
            && call.ArgumentList.Arguments.Any(argument => argument.ToString() == parameter.Name));

    private static bool IsMapping(IMethodSymbol method) =>
        method.Name.StartsWith("Map", StringComparison.Ordinal) && method.ContainingType.Name == "EndpointRouteBuilderExtensions";

    private static IEnumerable<SerializedValue> OfHandlers(ImmutableArray<IArgumentOperation> arguments) => arguments
        .Select(argument => (argument.Value.Unconverted() as IDelegateCreationOperation)?.Target)
        .SelectMany(handler => handler switch
        {
            IAnonymousFunctionOperation lambda => lambda.Body.Descendants().OfType<IReturnOperation>()
                .Where(statement => statement.Ancestors().OfType<IAnonymousFunctionOperation>().First() == lambda)
                .Select(statement => statement.ReturnedValue.Unconverted()).Where(value => LibraryTypes.Exposes(value?.Type)),
            IMethodReferenceOperation group when LibraryTypes.Exposes(group.Method.ReturnType) => [group],
            _ => [],
        })
        .Select(value => new SerializedValue(value!, null, IsLater: true));

    private static bool IsAction(IMethodSymbol method, Compilation compilation)
    {
        var action = TransactionOptions.Of(method) is null ? method : EntryPoints.Of(method);
        return action is { IsStatic: false, DeclaredAccessibility: Accessibility.Public } && !action.GetAttributes().Any(Frameworks.Hides)
            && Frameworks.PublisherOf(action.ContainingType, action.Name, compilation) is not null;
    }
}
