namespace LockPoint.Analyzers.Planning;

/// <summary>An expression, and whether a <c>?.</c> in it makes a value type nullable.</summary>
internal sealed record Spelling(string Text, string Display, ITypeSymbol Type, bool IsLifted = false)
{
    public bool IsNullable =>
        IsLifted && Type is { IsValueType: true, OriginalDefinition.SpecialType: not SpecialType.System_Nullable_T };

    public static Spelling Of(ISymbol variable, ITypeSymbol type) => new(Namer.Escape(variable.Name), variable.Name, type);

    /// <summary>A prefix and a list in parentheses, or null if an argument cannot be spelled.</summary>
    public static Spelling? OfArguments(string text, string display, List<Spelling?> arguments, ITypeSymbol type)
    {
        string Listed(Func<Spelling, string> part) => string.Join(", ", arguments.Select(argument => part(argument!)));
        return arguments.Contains(null)
            ? null
            : new Spelling($"{text}({Listed(each => each.Text)})", $"{display}({Listed(each => each.Display)})", type);
    }
}
