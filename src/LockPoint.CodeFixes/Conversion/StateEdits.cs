using LockPoint.CodeFixes.Editing;
using static LockPoint.CodeFixes.Editing.Layout;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>Makes the class a resource and its state guarded, and takes its lock away.</summary>
internal sealed class StateEdits(LockedClass owner, Edits edits)
{
    public void Write()
    {
        edits.Mark(owner.Parts[0], "Resource");
        foreach (var part in owner.Parts)
        {
            Array.ForEach(Declarations.Partial(part), change => edits.Add(part, change));
        }

        foreach (var collection in owner.State.Where(member => owner.CollectionIn(member) is not null))
        {
            GuardCollection(collection);
        }

        var members = owner.IsLockState ? owner.State : [.. owner.State, owner.Lock!];
        foreach (var declaration in members
            .Select(member => owner.DeclarationOf(member).FirstAncestorOrSelf<MemberDeclarationSyntax>()).Distinct())
        {
            if (declaration is FieldDeclarationSyntax field)
            {
                Rewrite(field);
            }
            else if (declaration is PropertyDeclarationSyntax property)
            {
                Rewrite(property);
            }
        }

        foreach (var use in owner.Upkeep)
        {
            if (use.Parent is ArrowExpressionClauseSyntax arrow)
            {
                edits.Add(use, new TextChange(TextSpan.FromBounds(arrow.SpanStart, arrow.Parent!.Span.End), "{ }"));
            }
            else
            {
                edits.Remove(use.Parent!);
            }
        }
    }

    private static bool IsDictionary(ITypeSymbol collection) =>
        collection.Name.EndsWith(nameof(Dictionary<,>), StringComparison.Ordinal);

    private void GuardCollection(ISymbol member)
    {
        var collection = owner.CollectionIn(member)!;
        var nodes = owner.Nodes<GenericNameSyntax>()
            .Where(name => collection is INamedTypeSymbol { Name: nameof(LinkedList<>), TypeArguments: [var element] }
            && owner.ModelOf(name).GetSymbolInfo(name).Symbol is INamedTypeSymbol { Name: nameof(LinkedListNode<>) } node
            && SymbolEqualityComparer.Default.Equals(node.TypeArguments[0], element));
        foreach (var node in nodes)
        {
            Rename(node, nameof(LinkedListNode<>));
        }

        foreach (var value in owner.ValuesOf(member))
        {
            if (collection is IArrayTypeSymbol array)
            {
                var made = value is InitializerExpressionSyntax
                    ? $"new {Spell(array, value)} {edits.Take(value)}"
                    : edits.Take(value);
                edits.Replace(value, value is CollectionExpressionSyntax ? made : $"new({made})");
                continue;
            }

            if (value is ObjectCreationExpressionSyntax { Type: var type } && LastName(type) is { } name)
            {
                Rename(name, collection.Name);
            }

            // A guarded dictionary takes no hint of its size.
            if (IsDictionary(collection)
                && owner.OperationOf(
                    value) is IObjectCreationOperation { Arguments: [{ Parameter.Name: "capacity" } capacity, ..] }
                && capacity.Syntax.FirstAncestorOrSelf<ArgumentListSyntax>() is { } list)
            {
                edits.Replace(list, $"({string.Join(", ", list.Arguments.Skip(1))})");
            }
        }

        var lengths = owner.UsesOf(member).Select(use => (use.Parent as MemberAccessExpressionSyntax)?.Name)
            .Where(name => collection is IArrayTypeSymbol && name?.Identifier.ValueText == nameof(Array.Length));
        foreach (var length in lengths)
        {
            edits.Replace(length!, nameof(List<>.Count));
        }
    }

    private static GenericNameSyntax? LastName(TypeSyntax type) => type switch
    {
        NullableTypeSyntax nullable => LastName(nullable.ElementType),
        QualifiedNameSyntax qualified => qualified.Right as GenericNameSyntax,
        _ => type as GenericNameSyntax,
    };

    private string Spell(ITypeSymbol type, SyntaxNode near) => type.ToMinimalDisplayString(owner.ModelOf(near), near.SpanStart);

    private void Rename(GenericNameSyntax name, string plain) => edits.Add(name, new TextChange(
        TextSpan.FromBounds((name.Parent as QualifiedNameSyntax ?? (SyntaxNode)name).SpanStart, name.Identifier.Span.End),
        edits.Name(name, GuardedCollections.Prefix + plain)));

    /// <summary>The attribute and the type of a member that holds a collection.</summary>
    private (string Mark, string Type) Twin(ITypeSymbol collection, TypeSyntax declared)
    {
        var arguments = collection switch
        {
            IArrayTypeSymbol array => $"<{Spell(array.ElementType, declared)}>",
            _ when LastName(declared) is { } name && name.Arity == ((INamedTypeSymbol)collection).Arity =>
                edits.Take(name.TypeArgumentList),
            _ => $"<{string.Join(", ", ((INamedTypeSymbol)collection).TypeArguments.Select(argument => Spell(argument, declared)))}>",
        };
        var twin = GuardedCollections.Prefix + (collection is IArrayTypeSymbol ? nameof(List<>) : collection.Name);

        // Only a class with no base class can adopt what its initializers make.
        var isAdopted = IsDictionary(collection) && owner.Type.BaseType?.SpecialType == SpecialType.System_Object
            && declared.Parent!.DescendantNodes().Any(node => node is EqualsValueClauseSyntax);
        return (isAdopted ? $"[{edits.Name(declared, "Child")}] " : "", edits.Name(declared, twin) + arguments);
    }

    private void Rewrite(PropertyDeclarationSyntax property)
    {
        var member = owner.ModelOf(property).GetDeclaredSymbol(property)!;
        var (mark, type) = owner.CollectionIn(member) is { } collection
            ? Twin(collection, property.Type)
            : ($"[{edits.Name(property, "Guarded")}] ", $"partial {edits.Take(property.Type)}");
        edits.Add(property,
            Insert(property.Modifiers is [var modifier, ..] ? modifier.SpanStart : property.Type.SpanStart, mark));
        edits.Replace(property.Type, type);
    }

    /// <summary>A declaration of several fields becomes one for each.</summary>
    private void Rewrite(FieldDeclarationSyntax field)
    {
        var lines = field.Declaration.Variables.Select(variable => Declare(field, variable)).OfType<string>().ToList();
        if (lines.Count == 0)
        {
            edits.Remove(field);
            return;
        }

        var attributes = string.Concat(field.AttributeLists.Select(list => $"{list} "));
        var start = field.Modifiers is [var modifier, ..] ? modifier.SpanStart : field.Declaration.SpanStart;
        edits.Add(field,
            new TextChange(TextSpan.FromBounds(start, field.Span.End),
                string.Join(NewLine(field) + Indent(field) + attributes, lines)));
    }

    private string? Declare(FieldDeclarationSyntax field, VariableDeclaratorSyntax variable)
    {
        var member = owner.ModelOf(field).GetDeclaredSymbol(variable)!;
        string Modifiers(params SyntaxKind[] except) =>
            string.Concat(field.Modifiers.Where(modifier => !except.Contains(modifier.Kind()))
                .Select(modifier => $"{modifier.Text} "));
        if (!owner.State.Exists(member.Is))
        {
            return member.Is(owner.Lock) ? null : $"{Modifiers()}{edits.Take(field.Declaration.Type)} {edits.Take(variable)};";
        }

        if (owner.CollectionIn(member) is { } collection)
        {
            var (mark, type) = Twin(collection, field.Declaration.Type);
            return $"{mark}{Modifiers(SyntaxKind.VolatileKeyword, SyntaxKind.ReadOnlyKeyword)}readonly {type} {edits.Take(variable)};";
        }

        // C# 13 allows no initializer here, so one that changes nothing is left out.
        var isDefault = variable.Initializer is not { } initializer
            || owner.ModelOf(field).GetConstantValue(initializer.Value) is { HasValue: true, Value: var value }
            && (value is null
                || (value is 0 or 0L or 0m or false
                    && member.ValueType() is { IsValueType: true, Name: not nameof(Nullable) }));
        return $"[{edits.Name(field, "Guarded")}] {Modifiers(SyntaxKind.VolatileKeyword)}partial {edits.Take(field.Declaration.Type)} "
            + $"{variable.Identifier.Text} {{ get; set; }}{(isDefault ? "" : $" {edits.Take(variable.Initializer!)};")}";
    }
}
