using LockPoint.Analyzers.Model;
using LockPoint.Analyzers.Planning;

namespace LockPoint.Analyzers.Generator.Emit;

/// <summary>
/// The compiler's own copy constructor, <c>Equals</c> and <c>GetHashCode</c> would read a record's guarded fields
/// with no lock. These read the properties, and are the same otherwise.
/// </summary>
internal static class RecordMembers
{
    public static void Write(
        SourceWriter writer, INamedTypeSymbol type, string? createLock, IReadOnlyList<(IPropertySymbol Property, string Field)> guarded)
    {
        if (type.HasNamelessField())
        {
            return;
        }

        var plain = type.PlainFields().Select(field => field.AssociatedSymbol ?? field).ToList();
        var all = plain.Concat(guarded.Select(member => member.Property))
            .Select(member => (Name: Namer.Escape(member.Name), Comparer: Spell.Comparer(member.ValueType()!)))
            .ToList();
        var self = Spell.Type(type);
        var derives = type.BaseType is { IsRecord: true };
        if (!type.Declares(".ctor", 1))
        {
            var hasRequired = type.SelfAndBases().SelectMany(level => level.GetMembers()).Any(Declarations.IsRequiredMember);
            var access = type.IsSealed ? "private" : "protected";
            writer.Line().Lines(hasRequired ? ["[global::System.Diagnostics.CodeAnalysis.SetsRequiredMembers]"] : [])
                .Open($"{access} {Namer.Escape(type.Name)}({self} original){(derives ? " : base(original)" : "")}")
                .Lines(createLock is null ? [] : [createLock])
                .Lines(plain.Select(member => $"this.{Namer.Escape(member.Name)} = original.{Namer.Escape(member.Name)};"))
                .Lines(guarded.Select(member => $"{member.Field} = original.{Namer.Escape(member.Property.Name)};")).Close();
        }

        if (guarded.Count > 0 && !type.Declares("Equals", 1) && !type.Declares("GetHashCode", 0))
        {
            var sameBase = derives
                ? $"base.Equals(({Spell.Type(type.BaseType!)}?)other)"
                : "other is not null && EqualityContract == other.EqualityContract";
            var comparisons = all.Select(member => $"{member.Comparer}.Equals(this.{member.Name}, other.{member.Name})");
            writer.Line().Line($"public {(type.IsSealed ? "" : "virtual ")}bool Equals({self}? other) =>")
                .Line($"    (object)this == other || ({sameBase}")
                .Lines(comparisons.Select((comparison, i) => $"        && {comparison}{(i == all.Count - 1 ? ");" : "")}"))
                .Line().Open("public override int GetHashCode()")
                .Line($"var hash = {(derives ? "base.GetHashCode()" : "EqualityContract.GetHashCode()")};")
                .Lines(all.Select(member => $"hash = global::System.HashCode.Combine(hash, this.{member.Name});"))
                .Line("return hash;").Close();
        }
    }
}
