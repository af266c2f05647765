using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers <c>new</c>: of a collection, of a handle that only names a lock, and of any other object.</summary>
internal sealed class CreationLowering(ExpressionLowering expressions)
{
    private StepBuilder Builder => expressions.Builder;

    public Variable? Lower(IObjectCreationOperation creation)
    {
        if (creation.Constructor is not { } constructor)
        {
            return null;
        }

        var created = Builder.Temporary(creation.Type);
        var isCollection = LibraryTypes.IsCollection(creation.Type);
        if (isCollection && creation.Arguments.All(argument => LibraryTypes.IsScalar(argument.Value.Type)))
        {
            foreach (var argument in creation.Arguments)
            {
                expressions.Evaluate(argument.Value);
            }

            Builder.Emit(new Op.List(), created);
            return created;
        }

        // Equal arguments make handles on one lock, unless an initializer gives other keys.
        if (created.Type.IsKeyed
            && creation.Syntax is BaseObjectCreationExpressionSyntax { Initializer: null }
            && expressions.Method.Code.NamingParameters(constructor) is not 0 and var naming)
        {
            expressions.Calls.Call(constructor, null, created, creation.Arguments, null, isVirtual: false, call =>
            {
                var member = new Member(constructor.Id(), creation.Type!.Name, MemberKind.Immutable, created.Type, isNotNull: true)
                {
                    Symbol = constructor,
                };
                Builder.Emit(new Op.Make(member, naming), created, [.. call.Values.Skip(1)]);
                NameParent(call, naming);
            });
            return created;
        }

        CallSite? made = null;
        Builder.Emit(isCollection ? new Op.Unknown() : new Op.New(), created);
        expressions.Calls.Call(constructor, null, created, creation.Arguments, null, isVirtual: false, call => made = call);
        return isCollection && constructor.Facts().View is { } shape && constructor.Parameters is [var source, ..]
            && LibraryTypes.ElementType(source.Type) is not null
                ? expressions.Collections.View(made!.Values[1], creation.Type, shape)
                : created;
    }

    /// <summary>Notes what the object keeps. A handle or a delegate it may keep anywhere.</summary>
    public void Initialize(CallSite call)
    {
        static bool MayBeKept(IParameterSymbol parameter) =>
            parameter.Type.IsTransaction() || parameter.Type.TypeKind == TypeKind.Delegate;

        foreach (var kept in call.Method.Parameters.Where(MayBeKept))
        {
            var slot = Builder.Keys.TupleItem($"argument {kept.Ordinal}", null);
            Builder.Initialize(call.Values[0], slot, call.Values[kept.Ordinal + 1]);
        }

        StoreArguments(Builder, call.Method, call.Values);
    }

    /// <summary>Stores a primary constructor's arguments in the members that they initialize, and in themselves.</summary>
    public static void StoreArguments(StepBuilder builder, IMethodSymbol constructor, IReadOnlyList<Variable?> values)
    {
        if (constructor.OriginalDefinition.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() is not TypeDeclarationSyntax)
        {
            return;
        }

        var members = constructor.ContainingType.GetMembers()
            .Where(member => member is IFieldSymbol or IPropertySymbol && !member.IsStatic);
        foreach (var member in members.Where(member => !member.IsGuarded()).Concat(constructor.Parameters))
        {
            var source = member.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() switch
            {
                ParameterSyntax parameter => parameter.Identifier.ValueText,
                PropertyDeclarationSyntax { Initializer.Value: IdentifierNameSyntax name } => name.Identifier.ValueText,
                VariableDeclaratorSyntax { Initializer.Value: IdentifierNameSyntax name } => name.Identifier.ValueText,
                _ => null,
            };
            if (constructor.Parameters.FirstOrDefault(parameter => parameter.Name == source) is { } argument)
            {
                builder.Initialize(values[0], builder.Keys.Of(member), values[argument.Ordinal + 1]);
            }
        }
    }

    /// <summary>A handle's parent is the one of its naming arguments that has the parent's type.</summary>
    private void NameParent(CallSite call, long naming)
    {
        var handle = call.Values[0]!;
        bool MayNameParent(IParameterSymbol parameter, TypeKey type) =>
            (naming & (1L << parameter.Ordinal)) != 0 && Builder.Keys.Of(parameter.Type).MayOverlap(type);

        if (handle.Type.Parent is { } link
            && call.Method.Parameters.Where(parameter => MayNameParent(parameter, link.Type)).ToList() is [var parent])
        {
            Builder.Initialize(handle, link, call.Values[parent.Ordinal + 1]);
        }
    }
}
