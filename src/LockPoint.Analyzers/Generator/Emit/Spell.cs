using System.Globalization;
using System.Text;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Generator.Emit;

/// <summary>The pieces of source that every emitter needs.</summary>
internal static class Spell
{
    public const string Services = "global::LockPoint.CompilerServices";
    public const string Hidden =
        "[global::System.ComponentModel.EditorBrowsable(global::System.ComponentModel.EditorBrowsableState.Never)]";

    public const string Unlisted =
        "[global::System.Diagnostics.DebuggerBrowsable(global::System.Diagnostics.DebuggerBrowsableState.Never)]";

    private static readonly SymbolDisplayFormat TypeFormat = SymbolDisplayFormat.FullyQualifiedFormat
        .AddMiscellaneousOptions(SymbolDisplayMiscellaneousOptions.IncludeNullableReferenceTypeModifier);

    public static string GeneratedCode { get; } = $"[global::System.CodeDom.Compiler.GeneratedCode(\"{Symbols.GeneratorName}\", \"1\")]";

    public static string Type(ITypeSymbol type) => type.ToDisplayString(TypeFormat);

    public static string Comparer(ITypeSymbol type) => $"global::System.Collections.Generic.EqualityComparer<{Type(type)}>.Default";

    public static string Literal(string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    /// <summary>The user's text as one line of a comment.</summary>
    public static string Comment(string text) => new([.. text.Select(character => SyntaxFacts.IsNewLine(character) ? ' ' : character)]);

    public static string Xml(string text) => Comment(text).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;");

    /// <summary>The tokens on one line, with no comments or directives among them.</summary>
    public static string Tokens(SyntaxNode? node) => node is null ? "" : Tokens(node.DescendantTokens());

    public static string Tokens(IEnumerable<SyntaxToken> tokens)
    {
        var text = new StringBuilder();
        var end = -1;
        foreach (var token in tokens)
        {
            text.Append(end >= 0 && token.SpanStart != end ? " " : "").Append(token.Text);
            end = token.Span.End;
        }

        return text.ToString();
    }

    public static string Words(params string?[] words) => string.Join(" ", words.Where(word => !string.IsNullOrEmpty(word)));

    /// <summary>A short tag that tells apart symbols whose names are alike.</summary>
    public static string Tag(ISymbol symbol) => ((uint)(StableHash.Of(symbol.Id()) >> 16)).ToString("x8", CultureInfo.InvariantCulture);

    public static string FileName(ISymbol symbol, string suffix = "")
    {
        static char Safe(char character) => character < 128 && (char.IsLetterOrDigit(character) || character == '.') ? character : '_';

        var name = symbol is INamedTypeSymbol ? symbol.Name : $"{OwnerName(symbol)}.{symbol.Name}";
        var stem = new string([.. name.Take(100).Select(Safe)]);
        return $"{stem}{suffix}.{Tag(symbol)}.g.cs";
    }

    public static string OwnerName(ISymbol member)
    {
        var type = member.ContainingType;
        return type.IsExtensionBlock() && type.ContainingType is { } outer ? outer.Name : type.Name;
    }

    /// <summary>A prefix that none of the user's names starts with.</summary>
    public static string Prefix(IEnumerable<string> names) =>
        new('_', names.Select(name => name.TakeWhile(character => character == '_').Count() + 1).Append(2).Max());

    /// <summary>The directives that a file's own code binds under. Those inside a namespace are written with it.</summary>
    public static IEnumerable<string> Imports(SyntaxNode scope, SemanticModel model) => scope.ChildNodes()
        .Where(node => node is ExternAliasDirectiveSyntax
            || (node is UsingDirectiveSyntax { GlobalKeyword.RawKind: 0 } directive && !NamesFileType(directive, model)))
        .Select(Tokens);

    /// <summary>Opens the namespaces and types around a member. With a model, their using directives come along.</summary>
    public static SourceWriter OpenContainers(
        SourceWriter writer, SyntaxNode member, SemanticModel? model, string? bases = null, bool isAlone = false)
    {
        foreach (var container in member.AncestorsAndSelf().Reverse())
        {
            if (container is BaseNamespaceDeclarationSyntax space)
            {
                // In a file of one member, the source's own form keeps a copied body at its own depth.
                var header = $"namespace {Tokens(space.Name)}";
                var isFileScoped = space is FileScopedNamespaceDeclarationSyntax && isAlone;
                (isFileScoped ? writer.Line($"{header};").Line() : writer.Open(header)).Lines(model is null ? [] : Imports(space, model));
            }
            else if (container is TypeDeclarationSyntax type)
            {
                writer.Open(Words(Header(type), container == member ? bases : null));
            }
        }

        return writer;
    }

    public static string TypeParameters(TypeParameterListSyntax? list)
    {
        var names = list?.Parameters.Select(parameter => Words(parameter.VarianceKeyword.Text, parameter.Identifier.Text));
        return names is null ? "" : $"<{string.Join(", ", names)}>";
    }

    /// <summary>From the symbols, because an override does not repeat the constraints that it inherits.</summary>
    public static string Constraints(IMethodSymbol method) => Words([.. method.TypeParameters.Select(ConstraintClause)]);

    public static string WrittenConstraints(SyntaxList<TypeParameterConstraintClauseSyntax> clauses) =>
        Tokens(clauses.SelectMany(clause => clause.DescendantTokens()));

    private static string? ConstraintClause(ITypeParameterSymbol parameter)
    {
        string?[] constraints =
        [
            PrimaryConstraint(parameter),
            .. parameter.ConstraintTypes.Select(Type),
            parameter.HasConstructorConstraint ? "new()" : null,
            parameter.AllowsRefLikeType ? "allows ref struct" : null,
        ];
        return constraints.Any(constraint => constraint is not null)
            ? $"where {Planning.Namer.Escape(parameter.Name)} : {string.Join(", ", constraints.OfType<string>())}"
            : null;
    }

    private static string? PrimaryConstraint(ITypeParameterSymbol parameter) =>
        parameter.HasUnmanagedTypeConstraint ? "unmanaged"
        : parameter.HasValueTypeConstraint ? "struct"
        : parameter.HasNotNullConstraint ? "notnull"
        : !parameter.HasReferenceTypeConstraint ? null
        : parameter.ReferenceTypeConstraintNullableAnnotation == NullableAnnotation.Annotated ? "class?"
        : "class";

    private static bool NamesFileType(UsingDirectiveSyntax directive, SemanticModel model) =>
        (directive.Alias is not null || directive.StaticKeyword.RawKind != 0)
        && directive.NamespaceOrType.DescendantNodesAndSelf().OfType<SimpleNameSyntax>()
            .Any(name => model.GetSymbolInfo(name).Symbol is INamedTypeSymbol { IsFileLocal: true });

    private static string Header(TypeDeclarationSyntax type) => type.Keyword.Text == "extension"
        ? Words($"extension{Tokens(type.TypeParameterList)}{Tokens(type.ParameterList)}", WrittenConstraints(type.ConstraintClauses))
        : Words(
            Tokens(type.Modifiers.Where(IsRepeatedOnParts)),
            "partial",
            type.Keyword.Text,
            (type as RecordDeclarationSyntax)?.ClassOrStructKeyword.Text,
            type.Identifier.Text + TypeParameters(type.TypeParameterList));

    private static bool IsRepeatedOnParts(SyntaxToken modifier) =>
        modifier.Kind() is SyntaxKind.UnsafeKeyword or SyntaxKind.StaticKeyword or SyntaxKind.ReadOnlyKeyword or SyntaxKind.RefKeyword;

    /// <summary>The caller's context may be blocked, and a commit does not need it.</summary>
    public static string Awaited(string call, bool isAsync) => isAsync ? $"await {call}.ConfigureAwait(false)" : call;
}
