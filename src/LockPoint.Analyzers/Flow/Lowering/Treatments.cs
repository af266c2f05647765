using static Microsoft.CodeAnalysis.OperationKind;

namespace LockPoint.Analyzers.Flow.Lowering;

/// <summary>What lowering does with a kind of operation.</summary>
internal enum Treatment
{
    /// <summary>Nothing says what it runs, so it may touch guarded state.</summary>
    Unknown,

    /// <summary>It has a lowering of its own.</summary>
    Followed,

    /// <summary>Its parts run and it may throw, but it calls nothing of the user's.</summary>
    Inert,

    /// <summary>It stands in no flow graph of C#: the graph has turned it into branches, or it is Visual Basic's.</summary>
    Absent,
}

/// <summary>The treatment of every kind of operation. A kind that a newer compiler adds is unknown until it is listed.</summary>
internal static class Treatments
{
    /// <summary>Null for a kind that is not listed.</summary>
    public static Treatment? Of(OperationKind kind) => kind switch
    {
        Invalid or DynamicObjectCreation or DynamicMemberReference or DynamicInvocation or DynamicIndexerAccess
            or FunctionPointerInvocation =>
            Treatment.Unknown,
        ExpressionStatement or YieldReturn or Literal or Conversion or Invocation or ArrayElementReference
            or LocalReference or ParameterReference or FieldReference or MethodReference or PropertyReference or Unary
            or Binary or ObjectCreation or TypeParameterObjectCreation or ArrayCreation or InstanceReference or IsType
            or Await or SimpleAssignment or CompoundAssignment or EventAssignment or InterpolatedString
            or AnonymousObjectCreation or NameOf or OperationKind.Tuple or TranslatedQuery or DelegateCreation
            or DefaultValue or TypeOf or IsPattern or Increment or Decrement or DeconstructionAssignment
            or DeclarationExpression or InterpolatedStringText or Interpolation or TupleBinary or Discard or FlowCapture
            or FlowCaptureReference or IsNull or CaughtException or FlowAnonymousFunction or ImplicitIndexerReference
            or CollectionExpression or Spread or ConstantPattern or DeclarationPattern or RecursivePattern
            or DiscardPattern or PropertySubpattern or NegatedPattern or BinaryPattern or TypePattern
            or RelationalPattern or ListPattern or SlicePattern =>
            Treatment.Followed,
        None or EventReference or Parenthesized or SizeOf or AddressOf or OmittedArgument or ArrayInitializer
            or Argument or OperationKind.Range or With or Utf8String or InlineArrayAccess or YieldBreak or Empty =>
            Treatment.Inert,
        Block or VariableDeclarationGroup or OperationKind.Switch or Loop or Labeled or Branch or Return
            or OperationKind.Lock or Try or Using or LocalFunction or Stop or End or RaiseEvent or Conditional
            or Coalesce or AnonymousFunction or ConditionalAccess or ConditionalAccessInstance
            or ObjectOrCollectionInitializer or MemberInitializer or Throw or FieldInitializer or VariableInitializer
            or PropertyInitializer or ParameterInitializer or VariableDeclarator or VariableDeclaration or CatchClause
            or SwitchCase or CaseClause or MethodBody or ConstructorBody or StaticLocalInitializationSemaphore
            or CoalesceAssignment or ReDim or ReDimClause or SwitchExpression or SwitchExpressionArm or UsingDeclaration
            or InterpolatedStringHandlerCreation or InterpolatedStringAddition or InterpolatedStringAppendLiteral
            or InterpolatedStringAppendFormatted or InterpolatedStringAppendInvalid
            or InterpolatedStringHandlerArgumentPlaceholder or OperationKind.Attribute =>
            Treatment.Absent,
        _ => null,
    };
}
