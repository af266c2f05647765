using System.Runtime.CompilerServices;
using LockPoint.CodeFixes.Reading;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>
/// Finds what code does, through the project's own callees. A lock excludes whatever runs under it, and a transaction only
/// what is guarded, so code that is not known to be harmless counts as acting.
/// </summary>
internal sealed class Effects(LockedClass owner)
{
    private readonly Dictionary<SyntaxNode, List<Effect>> known = [];

    /// <summary>The code is a statement, or the declaration of a function.</summary>
    public List<Effect> Of(SyntaxNode code)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (known.TryGetValue(code, out var effects))
        {
            return effects;
        }

        // A recursive call adds nothing.
        known[code] = [];
        effects =
        [
            .. (owner.OperationOf(code)?.DescendantsAndSelf() ?? [])
                .Where(operation => !owner.Sections.Exists(section => section.IsFrame(operation.Syntax)))
                .SelectMany(Of)
                .Select(effect => effect with { IsLocked = effect.IsLocked || owner.SectionAround(effect.Site) is not null })
                .Distinct(),
        ];
        effects.AddRange([.. AfterWrites(code, effects, Deed.Throws, Deed.ThrowsAfterWrite)]);
        effects.AddRange([.. AfterWrites(code, effects, Deed.Waits, Deed.WaitsAfterWrite)]);
        effects.AddRange([.. ReadsBeforeWaits(code, effects)]);
        return known[code] = effects;
    }

    private IEnumerable<Effect> AfterWrites(SyntaxNode code, List<Effect> effects, Deed later, Deed found) => effects
        .Where(effect => effect.Deed == later
            && effects.Exists(write => write.IsWrite && Paths.MayFollow(owner.ModelOf(code), code, write, effect.Site)))
        .Select(effect => effect with { Deed = found });

    private IEnumerable<Effect> ReadsBeforeWaits(SyntaxNode code, List<Effect> effects) => effects
        .Where(read => read.Deed == Deed.Reads && effects.Exists(wait => wait.Deed == Deed.Waits && wait.Site != read.Site
            && !(wait.Site == wait.Origin && wait.Site.FirstAncestorOrSelf<WhileStatementSyntax>()?.Contains(read.Site) == true)
            && Paths.MayFollow(owner.ModelOf(code), code, read.Site, wait.Site)))
        .Select(read => read with { Deed = Deed.ReadsBeforeWait });

    private IEnumerable<Effect> Of(IOperation operation) => operation switch
    {
        IInvocationOperation { Syntax: InvocationExpressionSyntax call } when owner.Waits.Contains(call) =>
            [new(Deed.Waits, call)],
        IInvocationOperation call when IsOfMonitor(call.TargetMethod) => [],
        IInvocationOperation call => Call(call, call.TargetMethod, call.Instance, call.IsVirtual).Concat(Callbacks(call)),
        IMethodReferenceOperation group => Call(group, group.Method, group.Instance, group.IsVirtual),
        IObjectCreationOperation { Constructor: { } constructor } made => Call(made, constructor, made, isVirtual: false),
        IBinaryOperation { OperatorMethod: { } method } => Call(operation, method, null, isVirtual: false),
        IConversionOperation { OperatorMethod: { } method } => Call(operation, method, null, isVirtual: false),
        IPropertyReferenceOperation property when !IsStorage(property.Property) => Accessors(property),
        IMemberReferenceOperation member and (IFieldReferenceOperation or IPropertyReferenceOperation) => Storage(member),
        IArrayElementReferenceOperation element when IsWritten(element) => Change(element, element.ArrayReference),
        IParameterReferenceOperation { Parameter: { ContainingSymbol: IMethodSymbol { MethodKind: MethodKind.Constructor } } } parameter
            when IsWritten(parameter) && !LockedClass.IsInConstructor(parameter.Syntax) => [new(Deed.Acts, operation.Syntax)],
        ILocalReferenceOperation { Local.RefKind: RefKind.Ref } local when IsWritten(local) =>
            [new(Deed.Acts, operation.Syntax)],
        IParameterReferenceOperation { Type.OriginalDefinition.SpecialType: SpecialType.System_Collections_Generic_IEnumerable_T }
            when owner.SectionAround(operation.Syntax) is not null => [new(Deed.Asks, operation.Syntax)],
        IThrowOperation thrown => [new(Deed.Throws, thrown.Syntax)],

        // An iterator that a section calls is only a query. One that yields in a section holds the lock for its caller.
        IReturnOperation { Syntax: YieldStatementSyntax yielding } when owner.SectionAround(yielding) is not null =>
            [new(Deed.Acts, yielding)],
        IAwaitOperation or ILockOperation or IUsingOperation or IUsingDeclarationOperation or IEventAssignmentOperation
            or IDynamicInvocationOperation or IDynamicMemberReferenceOperation or IDynamicIndexerAccessOperation
            or IFunctionPointerInvocationOperation or IInvalidOperation => [new(Deed.Acts, operation.Syntax)],
        _ => [],
    };

    private static bool IsOfMonitor(IMethodSymbol method) =>
        method.ContainingType.Name == nameof(Monitor)
            && method.Name is nameof(Monitor.Pulse) or nameof(Monitor.PulseAll) or nameof(Monitor.IsEntered);

    private static bool IsStorage(IPropertySymbol property) =>
        !property.DeclaringSyntaxReferences.IsEmpty && property.IsAutoProperty();

    /// <summary>A write to a part of a struct is one to the struct.</summary>
    private static bool IsWritten(IOperation place) => Purity.IsWritten(place)
        || (place is { Type.IsValueType: true, Parent: IMemberReferenceOperation part } && part.Instance == place
            && IsWritten(part));

    private bool IsOwn(ISymbol member) => !member.IsStatic && member.ContainingType.Is(owner.Type);

    private IEnumerable<Effect> Storage(IMemberReferenceOperation use)
    {
        var member = use.Member.OriginalDefinition;
        if (IsOwn(member))
        {
            return [new(IsWritten(use) ? Deed.Assigns : Deed.Reads, use.Syntax, member)];
        }

        var isFixed = member is IFieldSymbol { IsReadOnly: true } or IFieldSymbol { IsConst: true }
            or IPropertySymbol { SetMethod: null or { IsInitOnly: true } } || use.Instance?.Type is { IsValueType: true };
        return IsWritten(use) ? Change(use, use.Instance) : isFixed ? [] : [new(Deed.ReadsUnwatched, use.Syntax)];
    }

    private IEnumerable<Effect> Accessors(IPropertyReferenceOperation use)
    {
        var (property, isWritten) = (use.Property, IsWritten(use));
        if (property.CanBeOverridden() || CodeOf(property.GetMethod ?? property.SetMethod) is null)
        {
            var isWatched = CollectionAt(use.Instance) is not null || KnownLibrary.IsPure(property.ContainingType)
                || use.Instance?.Type is { IsValueType: true };
            return isWritten ? Change(use, use.Instance) : isWatched ? [] : [new(Deed.ReadsUnwatched, use.Syntax)];
        }

        IMethodSymbol?[] accessors = [property.GetMethod, isWritten ? property.SetMethod : null];
        return accessors.OfType<IMethodSymbol>().SelectMany(accessor => Call(use, accessor, use.Instance, isVirtual: false));
    }

    private IEnumerable<Effect> Call(IOperation call, IMethodSymbol method, IOperation? receiver, bool isVirtual)
    {
        if (CodeOf(method) is { } code && !(isVirtual && method.CanBeOverridden()))
        {
            return Of(code)
                .SelectMany(effect => effect.Deed == Deed.ChangesReceiver ? Change(call, receiver) : [effect])
                .Select(effect => effect with { Site = call.Syntax });
        }

        receiver ??= method.IsExtensionMethod ? (call as IInvocationOperation)?.Arguments.FirstOrDefault()?.Value : null;
        return method switch
        {
            _ when method.Name.StartsWith("ThrowIf", StringComparison.Ordinal) => [new(Deed.Throws, call.Syntax)],
            _ when method.IsMadeByTheCompiler() && method.MethodKind != MethodKind.DelegateInvoke
                || KnownLibrary.IsPure(method) => [],
            _ when KnownLibrary.IsContainer(method.ContainingType) =>
                KnownLibrary.OnlyReads(method) ? [] : Change(call, receiver),
            _ when KnownLibrary.IsLogging(method) || IsQuestion(call, method) =>
                [new(Deed.Asks, call.Syntax), new(Deed.ReadsUnwatched, call.Syntax)],
            _ => [new(Deed.Acts, call.Syntax)],
        };
    }

    private static bool IsQuestion(IOperation call, IMethodSymbol method) =>
        (method.MethodKind == MethodKind.DelegateInvoke || method.ContainingType.TypeKind == TypeKind.Interface
            || (method.CanBeOverridden() && !method.DeclaringSyntaxReferences.IsEmpty))
        && !method.ReturnsVoid && !method.ReturnType.IsTask() && call.Parent is not IExpressionStatementOperation;

    /// <summary>A library runs the delegates that it is given. The code of a lambda is seen where it stands.</summary>
    private IEnumerable<Effect> Callbacks(IInvocationOperation call) => call.Arguments
        .Where(argument => CodeOf(call.TargetMethod) is null && argument.Value is not IDelegateCreationOperation
            && !argument.IsImplicit)
        .Select(argument =>
            (argument.Syntax, Invoke: (argument.Parameter?.OriginalDefinition.Type as INamedTypeSymbol)?.DelegateInvokeMethod))
        .Where(argument => argument.Invoke is not null)
        .Select(argument =>
            new Effect(argument.Invoke!.ReturnsVoid ? Deed.Acts : Deed.Asks, argument.Syntax) { Site = call.Syntax });

    private IEnumerable<Effect> Change(IOperation change, IOperation? target) => target switch
    {
        IConversionOperation { OperatorMethod: null } conversion => Change(change, conversion.Operand),
        _ when CollectionAt(target) is { } member => [new(Deed.ChangesCollection, change.Syntax, member)],
        _ when IsPrivateToCall(target) => IsMadeBeforeSection(target!) ? [new(Deed.FillsEarlierLocal, change.Syntax)] : [],
        IInstanceReferenceOperation when !target.Type.Is(owner.Type) => [new(Deed.ChangesReceiver, change.Syntax)],
        _ => [new(Deed.Acts, change.Syntax)],
    };

    /// <summary>The member of the class whose collection the operation is, or is a node of.</summary>
    private ISymbol? CollectionAt(IOperation? target) => target switch
    {
        IMemberReferenceOperation { Member.OriginalDefinition: var member }
            when IsOwn(member) && (member is IFieldSymbol || (member is IPropertySymbol property && IsStorage(property)))
                && owner.CollectionIn(member) is not null => member,
        { Type.Name: nameof(LinkedListNode<>) } =>
            owner.Type.GetMembers().FirstOrDefault(member => member.ValueType()?.Name == nameof(LinkedList<>)),
        _ => null,
    };

    /// <summary>Whether each call of the function makes it anew, so that no other thread sees a change to it.</summary>
    private bool IsPrivateToCall(IOperation? target) => target switch
    {
        IObjectCreationOperation or IArrayCreationOperation or ICollectionExpressionOperation => true,
        IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ImplicitReceiver } => true,
        IConversionOperation { OperatorMethod: null } conversion => IsPrivateToCall(conversion.Operand),
        IInvocationOperation { TargetMethod.Name: "ToList" or "ToArray" or "ToDictionary" or "ToHashSet" } => true,
        IInvocationOperation { Type.Name: "StringBuilder", Instance: { Type.Name: "StringBuilder" } builder } =>
            IsPrivateToCall(builder),
        ILocalReferenceOperation or IParameterReferenceOperation
            when target.Type is { IsValueType: true, IsRefLikeType: false } => true,
        ILocalReferenceOperation { Local: var local } =>
            local.DeclaringSyntaxReferences
                .FirstOrDefault()?.GetSyntax() is VariableDeclaratorSyntax { Initializer.Value: var value } declarator
            && !Purity.IsReassigned(local, declarator, owner.ModelOf(value)) && !value.Contains(target.Syntax)
            && IsPrivateToCall(owner.OperationOf(value)),
        _ => false,
    };

    private bool IsMadeBeforeSection(IOperation target) => target switch
    {
        IInvocationOperation { Type.Name: "StringBuilder", Instance: { } builder } => IsMadeBeforeSection(builder),
        ILocalReferenceOperation { Type.IsValueType: false, Local.Locations: [var declared, ..] } =>
            owner.Sections.Exists(section =>
            section.Body.Contains(target.Syntax) && !section.Body.Span.Contains(declared.SourceSpan)),
        _ => false,
    };

    private SyntaxNode? CodeOf(IMethodSymbol? method)
    {
        method = method?.OriginalDefinition;
        var reference = (method?.PartialImplementationPart ?? method)?.DeclaringSyntaxReferences.FirstOrDefault();
        return reference is not null && !method!.IsAbstract && !method.IsExtern && !method.IsImplicitlyDeclared
            && owner.Compilation.ContainsSyntaxTree(reference.SyntaxTree)
            ? reference.GetSyntax(owner.Cancellation)
            : null;
    }
}
