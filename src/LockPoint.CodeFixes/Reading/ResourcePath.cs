namespace LockPoint.CodeFixes.Reading;

/// <summary>A way to write a resource.</summary>
/// <param name="Text">What to write.</param>
/// <param name="Key">The same for two paths that differ only by local aliases.</param>
/// <param name="Type">The resource's type.</param>
/// <param name="IsRepeatable">Whether writing it once more, or once less, has no side effect.</param>
internal sealed record ResourcePath(string Text, string Key, ITypeSymbol? Type, bool IsRepeatable)
{
    /// <summary>The parent first. A type that is its own ancestor ends the list, since its depth is not known.</summary>
    public List<ResourcePath> Ancestors
    {
        get
        {
            var found = new List<ResourcePath>();
            for (var path = this; path.Type?.ParentMembers().FirstOrDefault() is { } link && link.ValueType() is { NullableAnnotation: not NullableAnnotation.Annotated } type
                && !found.Exists(known => known.Type.Is(type)); found.Add(path))
            {
                var name = link.ToDisplayString(new SymbolDisplayFormat(miscellaneousOptions: SymbolDisplayMiscellaneousOptions.EscapeKeywordIdentifiers));
                path = new ResourcePath(path.Text == "this" ? $"this.{name}" : $"{path.Text}.{name}", $"{path.Key}.{link.Name}", type, IsRepeatable);
            }

            return found;
        }
    }

    public static ResourcePath Of(IOperation value)
    {
        while (value is IConversionOperation { IsImplicit: true } conversion)
        {
            value = conversion.Operand;
        }

        var text = value is IInstanceReferenceOperation ? "this" : value.Syntax is CastExpressionSyntax or BinaryExpressionSyntax or ConditionalExpressionSyntax ? $"({value.Syntax})"
            : value.Syntax.Parent.IsKind(SyntaxKind.SuppressNullableWarningExpression) ? $"{value.Syntax}!" : value.Syntax.ToString();
        return new ResourcePath(text, KeyOf(value), value.Type, Purity.HasNoEffect(value));
    }

    public bool IsBelow(ResourcePath other) => Ancestors.Exists(ancestor => ancestor.Key == other.Key);

    private static string KeyOf(IOperation value) => value switch
    {
        IInstanceReferenceOperation => "this",
        IMemberReferenceOperation { Instance: { } owner } member and not IPropertyReferenceOperation { Property.IsIndexer: true } => $"{KeyOf(owner)}.{member.Member.Name}",
        ILocalReferenceOperation { Local: { DeclaringSyntaxReferences: [var declaration] } local, SemanticModel: { } model }
            when declaration.GetSyntax() is VariableDeclaratorSyntax { Initializer.Value: var source } && source.Span.End <= value.Syntax.SpanStart
                && !Purity.IsReassigned(local, value.Syntax, model) && model.GetOperation(source) is { } aliased && Purity.HasNoEffect(aliased) => KeyOf(aliased),
        _ => value.Syntax.ToString(),
    };
}
