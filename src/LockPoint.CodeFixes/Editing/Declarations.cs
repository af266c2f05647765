using LockPoint.CodeFixes.Applying;
using LockPoint.CodeFixes.Reading;
using static LockPoint.CodeFixes.Editing.Layout;

namespace LockPoint.CodeFixes.Editing;

/// <summary>Changes declarations so that the generator can add to them.</summary>
internal static class Declarations
{
    public static Remedy MakePartial { get; } = new("Make the type partial", problem => [Partial(problem.Node)], MayRevealErrors: true);

    /// <summary>Callers need no change: the generated entry point has the old signature.</summary>
    public static Remedy MakeTransaction { get; } = new("Make the method a transaction", problem => [Transaction(problem)]);

    /// <summary>Every type around the node. A C# 14 extension block cannot be partial, and need not be.</summary>
    public static TextChange[] Partial(SyntaxNode node) =>
    [
        .. node.AncestorsAndSelf().OfType<TypeDeclarationSyntax>()
            .Where(type => !type.Modifiers.Any(SyntaxKind.PartialKeyword) && type.Keyword.Text != "extension")
            .Select(type => Insert(type.Keyword.SpanStart, "partial ")),
    ];

    /// <summary>Turns a field or an auto-property into a partial property. Empty if it is neither.</summary>
    public static TextChange[] PartialProperty(Problem problem, ISymbol member)
    {
        TextChange[] property = problem.Node switch
        {
            PropertyDeclarationSyntax declaration when ((IPropertySymbol)member).IsAutoProperty() => [Insert(declaration.Type.SpanStart, "partial ")],
            VariableDeclaratorSyntax { Parent.Parent: FieldDeclarationSyntax { Declaration.Variables.Count: 1 } field } variable =>
                FromField(field, variable),
            _ => [],
        };
        return property.Length == 0 ? [] : [.. Partial(problem.Node), .. property];
    }

    private static TextChange[] FromField(FieldDeclarationSyntax field, VariableDeclaratorSyntax variable) =>
    [
        // The lock now gives the ordering that volatile gave.
        .. field.Modifiers.Where(modifier => modifier.Kind() is SyntaxKind.VolatileKeyword or SyntaxKind.ReadOnlyKeyword)
            .Select(modifier => new TextChange(TextSpan.FromBounds(modifier.SpanStart, modifier.GetNextToken().SpanStart), "")),
        Insert(field.Declaration.SpanStart, "partial "),
        new TextChange(
            TextSpan.FromBounds(variable.Identifier.Span.End, variable.Initializer is null ? field.Span.End : variable.Identifier.Span.End),
            field.Modifiers.Any(SyntaxKind.ReadOnlyKeyword) ? " { get; init; }" : " { get; set; }"),
    ];

    /// <summary>Puts an attribute before a declaration, on a line of its own if the declaration has one.</summary>
    public static TextChange Mark(Problem problem, SyntaxNode declaration, string attribute, bool onItsOwnLine)
    {
        var name = problem.Type($"{attribute}Attribute").Replace($"{attribute}Attribute", attribute);
        return Insert(declaration.SpanStart,
            $"[{name}]{(onItsOwnLine && StartsLine(declaration) ? NewLine(declaration) + Indent(declaration) : " ")}");
    }

    private static TextChange[] Transaction(Problem problem)
    {
        // A derived class would go on overriding, or expecting, the old signature.
        if (problem.Function is not MethodDeclarationSyntax { ExplicitInterfaceSpecifier: null } method
            || method.Modifiers.Any(modifier => modifier.Kind() is SyntaxKind.VirtualKeyword or SyntaxKind.OverrideKeyword or SyntaxKind.PartialKeyword))
        {
            return [];
        }

        var handle = $"{problem.Type("Transaction")} {Functions.FreeName(method, "tx", [])}";
        var isTree = method.DescendantNodes().OfType<SimpleNameSyntax>()
            .Any(name => problem.Model.GetSymbolInfo(name).Symbol is IPropertySymbol property && property.IsGuarded() && property.ContainingType.SchemeOf() == Scheme.Tree);
        var attribute = problem.Type("TransactionAttribute").Replace("TransactionAttribute", "Transaction") + (isTree ? $"({problem.Type("Protocol")}.Tree)" : "");
        return
        [
            .. Partial(method),
            Insert(method.SpanStart, $"[{attribute}]{(StartsLine(method) ? NewLine(method) + Indent(method) : " ")}"),
            method.ParameterList.Parameters.FirstOrDefault() switch
            {
                null => Insert(method.ParameterList.OpenParenToken.Span.End, handle),
                var receiver when receiver.Modifiers.Any(SyntaxKind.ThisKeyword) => Insert(receiver.Span.End, $", {handle}"),
                var first => Insert(first.SpanStart, $"{handle},{(StartsLine(first) ? NewLine(first) + Indent(first) : " ")}"),
            },
        ];
    }
}
