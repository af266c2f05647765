namespace LockPoint.Analyzers.Model;

/// <summary>One <c>[RequiresLock]</c>.</summary>
/// <param name="Argument">0 for <c>this</c>, else the parameter's ordinal plus one.</param>
/// <param name="Mode">The weakest mode that will do.</param>
internal sealed record Contract(int Argument, Mode Mode)
{
    /// <summary>The method's own contracts, and those of what it overrides or implements.</summary>
    public static ImmutableArray<Contract> Of(IMethodSymbol method) =>
        [.. Bases(method).Prepend(method).SelectMany(Declared).GroupBy(contract => contract.Argument)
            .Select(group => new Contract(group.Key, group.Aggregate(Mode.None, (mode, contract) => mode.Join(contract.Mode))))];

    public static IEnumerable<Contract> Declared(IMethodSymbol method) =>
        Attributes(method).Select(attribute => Read(method, attribute, out _)).OfType<Contract>();

    public static IEnumerable<AttributeData> Attributes(IMethodSymbol method) =>
        method.GetAttributes().Where(attribute => attribute.AttributeClass.IsLockPoint("RequiresLockAttribute"));

    /// <summary>Null if the attribute is malformed. A problem is given unless the compiler reports one itself.</summary>
    public static Contract? Read(IMethodSymbol method, AttributeData attribute, out string? problem)
    {
        problem = null;
        if (attribute.ConstructorArguments is not [.., { Value: int mode }])
        {
            return null;
        }

        var name = attribute.ConstructorArguments.Length == 2 ? attribute.ConstructorArguments[0].Value as string ?? "" : null;
        var parameter = method.Parameters.FirstOrDefault(candidate => candidate.Name == name);
        var type = name is null ? method.ContainingType : parameter?.Type;
        problem = mode is < 0 or >= ModeTable.Count - 1 ? "its mode is not a member of LockMode"
            : type is null ? $"'{name}' is not one of its parameters"
            : name is null && method.IsStatic ? "a static method has no 'this' to lock; name a parameter"
            : !type.IsResource() && type.TypeKind != TypeKind.Error && !(name is null && type.TypeKind == TypeKind.Interface)
                ? $"'{name ?? "this"}' is not a resource"
            : null;
        return problem is null ? new Contract(parameter?.Ordinal + 1 ?? 0, (Mode)(mode + 1)) : null;
    }

    /// <summary>The methods through which a caller may reach this one.</summary>
    public static IEnumerable<IMethodSymbol> Bases(IMethodSymbol method)
    {
        for (var overridden = method.OverriddenMethod; overridden is not null; overridden = overridden.OverriddenMethod)
        {
            yield return overridden;
        }

        if (method.IsStatic || method.ContainingType is not { } type)
        {
            yield break;
        }

        var implemented = type.AllInterfaces
            .SelectMany(candidate => candidate.GetMembers(method.Name)).OfType<IMethodSymbol>()
            .Where(candidate => type.FindImplementationForInterfaceMember(candidate) is IMethodSymbol found && Overrides(method, found));
        foreach (var member in method.ExplicitInterfaceImplementations.Concat(implemented))
        {
            yield return member;
        }
    }

    private static bool Overrides(IMethodSymbol? method, IMethodSymbol other) =>
        method is not null && (method.Is(other) || Overrides(method.OverriddenMethod, other));
}
