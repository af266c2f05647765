using Microsoft.CodeAnalysis.CSharp;

namespace LockPoint.Checker.Model;

/// <summary>Where an access path starts.</summary>
internal enum Root
{
    This,
    Parameter,
    Local,
    Static,

    /// <summary>An object that the code has just made.</summary>
    New,

    /// <summary>Any other expression. Two that are spelled alike are taken for one within a function.</summary>
    Expression,

    /// <summary>What a callee had and its caller cannot name.</summary>
    Unknown,
}

/// <summary>An access path, such as <c>this.inner.gate</c>: the name of a lock, or of the state that one guards.</summary>
internal sealed class Place : IEquatable<Place>
{
    private readonly SyntaxNode? syntax;
    private readonly int length;

    private Place(Root root, ISymbol? symbol, Place? owner, SyntaxNode? syntax)
    {
        (Root, Symbol, Owner, this.syntax) = (root, symbol?.OriginalDefinition, owner, syntax);
        length = (owner?.length ?? 0) + 1;
    }

    public Root Root { get; }

    /// <summary>The last field or property. At a root it is the variable, or else the type.</summary>
    public ISymbol? Symbol { get; }

    public Place? Owner { get; }

    public Place Start => Owner?.Start ?? this;

    public bool IsMember => Owner is not null || Symbol is IFieldSymbol or IPropertySymbol;

    /// <summary>Whether an equal place is the same object for certain.</summary>
    public bool IsExact => Root is not (Root.Expression or Root.Unknown);

    /// <summary>Whether a caller can name it.</summary>
    public bool IsVisibleToCallers => Root is Root.This or Root.Parameter or Root.Static;

    /// <summary>
    /// What it has in common with its like in other objects: the field, or the class of an object that is its own lock.
    /// </summary>
    public ISymbol? Class => IsMember || (Root == Root.Static && Symbol is ITypeSymbol)
        ? Symbol
        : (Symbol as ITypeSymbol ?? Symbol?.ValueType()).SelfAndBases()
            .LastOrDefault(type => type.TypeKind == TypeKind.Class
                && !type.DeclaringSyntaxReferences.IsEmpty)?.OriginalDefinition;

    public static Place Of(Root root, ISymbol? symbol) => new(root, symbol, null, null);

    public static Place Of(IOperation expression) => new(Root.Expression, expression.Type, null, expression.Syntax);

    public static bool operator ==(Place? left, Place? right) => left?.Equals(right) ?? right is null;

    public static bool operator !=(Place? left, Place? right) => !(left == right);

    public Place Dot(ISymbol member) =>
        length < Limits.PathLength ? new(Root, member, this, null) : Of(Root.Unknown, member.ContainingType).Dot(member);

    /// <summary>The same path from another start.</summary>
    public Place From(Place start) => Owner is null ? start : Owner.From(start).Dot(Symbol!);

    public bool Equals(Place? other) =>
        other is not null && Root == other.Root && Owner == other.Owner
            && SymbolEqualityComparer.Default.Equals(Symbol, other.Symbol)
        && (syntax == other.syntax || SyntaxFactory.AreEquivalent(syntax, other.syntax));

    public override bool Equals(object? obj) => Equals(obj as Place);

    public override int GetHashCode() => ((Owner?.GetHashCode() ?? (int)Root) * 31) + (Symbol?.Name.GetHashCode() ?? 0);

    public override string ToString() => this switch
    {
        { Owner: { Owner: null, Root: Root.This } } => Symbol!.Name,
        { Owner: not null } => $"{Owner}.{Symbol!.Name}",
        { Root: Root.This } => "this",
        { Root: Root.Static, Symbol: ITypeSymbol } => $"typeof({Symbol.Name})",
        { syntax.Span.Length: <= 40 } => syntax.ToString(),
        _ => Symbol?.Name ?? "a lock",
    };
}
