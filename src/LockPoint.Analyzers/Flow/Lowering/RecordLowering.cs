using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>Lowers the members that the compiler writes for a record.</summary>
internal sealed class RecordLowering(ExpressionLowering expressions)
{
    /// <summary>The records whose <c>ToString</c> is being lowered, which may contain each other.</summary>
    private readonly HashSet<ISymbol> printing = new(SymbolEqualityComparer.Default);

    private StepBuilder Builder => expressions.Builder;

    private CodeBase Code => expressions.Method.Code;

    public Variable? Lower(CallSite call)
    {
        var (record, name) = (call.Method.ContainingType, call.Method.Name);
        Builder.Emit(new Op.Foreign());
        if (name == WellKnownMemberNames.ObjectToString)
        {
            Print(record, call.Values[0]);
            return Builder.Compute(new Op.Unknown(), call.Type).Target;
        }

        var operands = call.Values.Where(value => value is { Type.IsResource: true });
        foreach (var (value, property) in operands.SelectMany(value => GuardedOf(record).Select(property => (value, property))))
        {
            expressions.Places.OfMember(property, null, value).Read();
        }

        if (name == "<Clone>$")
        {
            return Copy(record, call.Values[0]);
        }

        Compare(record, call);
        return Builder.Compute(new Op.Unknown(), call.Type).Target;
    }

    private static IEnumerable<IPropertySymbol> GuardedOf(INamedTypeSymbol record) =>
        record.SelfAndBases().SelectMany(level => level.GuardedProperties());

    private IEnumerable<IMethodSymbol> Written(INamedTypeSymbol record, string name) =>
        record.SelfAndBases().Where(Code.IsUserCode).SelectMany(level => level.GetMembers(name)).OfType<IMethodSymbol>()
            .Where(method => !method.IsMadeByTheCompiler())
            .Where(method => !method.DeclaringSyntaxReferences.Any(part => ResourceShape.IsGenerated(part.SyntaxTree)));

    /// <summary>A copy constructor of the user's need not copy a member, so then nothing is known of the copy's.</summary>
    private Variable? Copy(INamedTypeSymbol record, Variable? original)
    {
        IMethodSymbol? CopierOf(INamedTypeSymbol type) => Written(type, WellKnownMemberNames.InstanceConstructorName)
            .FirstOrDefault(constructor => constructor.Parameters is [var only] && only.Type.Is(constructor.ContainingType));

        var copiers = Code.Hierarchy.Subtypes(record).Prepend(record).Select(CopierOf).OfType<IMethodSymbol>()
            .Distinct<IMethodSymbol>(SymbolEqualityComparer.Default).ToList();
        var copy = Builder.Compute(new Op.New(), record, copiers.Count == 0 ? [original] : []).Target;
        foreach (var copier in copiers)
        {
            var skipped = StepBuilder.Label();
            Builder.Split(new Op.Jump(), copier.Is(CopierOf(record)) ? null : skipped);
            expressions.Calls.Dispatch(new CallSite(copier, null, [copy, original]));
            Builder.Join(skipped);
        }

        return copy;
    }

    private void Compare(INamedTypeSymbol record, CallSite call)
    {
        var isHash = call.Method.Name == WellKnownMemberNames.ObjectGetHashCode;
        if (Written(record, isHash ? call.Method.Name : WellKnownMemberNames.ObjectEquals).FirstOrDefault() is { } own)
        {
            expressions.Calls.Dispatch(new CallSite(own, own.ReturnType, [.. call.Values.Skip(call.Method.IsStatic ? 1 : 0)]));
        }

        var parts = record.SelfAndBases()
            .SelectMany(level => level.GetMembers())
            .Where(member => !member.IsStatic)
            .Select(Symbols.ValueType);
        var compared = parts.Concat(Code.Hierarchy.Subtypes(record));
        foreach (var callee in compared.Select(part => Code.Callbacks.Of(part, Calls.Equality)).Distinct())
        {
            expressions.Implicit.MayCall(callee);
        }
    }

    private void Print(INamedTypeSymbol record, Variable? value)
    {
        if (printing.Count >= Limits.NestedTypes || !printing.Add(record.OriginalDefinition))
        {
            expressions.Implicit.MayCall(Code.Callbacks.Of(record, Calls.Format));
            return;
        }

        if (Written(record, WellKnownMemberNames.PrintMembersMethodName).FirstOrDefault() is { } own)
        {
            expressions.Calls.Dispatch(new CallSite(own, own.ReturnType, [value, null]));
        }

        var properties = record.SelfAndBases().SelectMany(level => level.GetMembers()).OfType<IPropertySymbol>();
        foreach (var property in properties.Where(LibraryTypes.IsShown))
        {
            expressions.Implicit.Format(property.Type, expressions.Places.OfMember(property, null, value).Read());
        }

        foreach (var subtype in Code.Hierarchy.Subtypes(record))
        {
            expressions.Implicit.MayCall(Code.Callbacks.Of(subtype, Calls.Format));
        }

        printing.Remove(record.OriginalDefinition);
    }
}
