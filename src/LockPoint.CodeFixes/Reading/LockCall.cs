namespace LockPoint.CodeFixes.Reading;

/// <summary>A hand-written call that takes, converts or releases a lock.</summary>
/// <param name="Syntax">The call.</param>
/// <param name="Operation">The call, bound.</param>
/// <param name="Whole">The call with its <c>await</c>, if it has one.</param>
/// <param name="Statement">The statement or expression body that it makes up, or null if its result is used.</param>
internal sealed record LockCall(InvocationExpressionSyntax Syntax, IInvocationOperation Operation, ExpressionSyntax Whole, SyntaxNode? Statement)
{
    public string Name => Operation.TargetMethod.Name;

    public bool IsRelease => Name is "Unlock" or "Downgrade";

    /// <summary>Whether it is a statement of its own, and the lock is held after it.</summary>
    public bool Acquires => Statement is not null && (Name is "Lock" or "Upgrade" || (Name is "LockAsync" or "UpgradeAsync" && Whole != Syntax));

    public string Handle => Operation.Instance!.Syntax.ToString();

    public ResourcePath Resource => ResourcePath.Of(Argument(0)!.Value);

    public ExpressionSyntax? ModeSyntax => Argument(1) is { Syntax: ArgumentSyntax written } ? written.Expression : null;

    /// <summary>None for a release, or where the mode is not a constant.</summary>
    public Mode Mode => Argument(1)?.Value.ConstantValue is { HasValue: true, Value: { } value } ? (Mode)(Convert.ToInt32(value, null) + 1) : Mode.None;

    public static LockCall? At(SyntaxNode? node, SemanticModel model)
    {
        if (node is not InvocationExpressionSyntax { Expression: MemberAccessExpressionSyntax } syntax
            || model.GetOperation(syntax) is not IInvocationOperation { TargetMethod.Name: "Lock" or "LockAsync" or "TryLock" or "Upgrade" or "UpgradeAsync" or "Downgrade" or "Unlock" } call
            || !call.TargetMethod.ContainingType.IsTransaction())
        {
            return null;
        }

        var configured = syntax.Parent is MemberAccessExpressionSyntax { Name.Identifier.Text: "ConfigureAwait", Parent: InvocationExpressionSyntax outer } ? outer : syntax;
        var whole = configured.Parent as AwaitExpressionSyntax ?? (ExpressionSyntax)syntax;
        return new LockCall(syntax, call, whole, Functions.StatementOf(whole, model));
    }

    private IArgumentOperation? Argument(int ordinal) => Operation.Arguments.FirstOrDefault(argument => argument.Parameter?.Ordinal == ordinal);
}
