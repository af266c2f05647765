namespace LockPoint.CodeFixes.Reading;

/// <summary>A diagnostic, read back into the code that it is about.</summary>
internal sealed class Problem(Diagnostic diagnostic, SemanticModel model)
{
    public SemanticModel Model => model;

    public SyntaxNode Node { get; } = model.SyntaxTree.GetRoot().FindNode(diagnostic.Location.SourceSpan, getInnermostNodeForTie: true);

    /// <summary>The lock call that the diagnostic stands on. A call of a helper is none.</summary>
    public LockCall? Call => LockCall.At(Node, model);

    /// <summary>The earlier release or lock, if it is in the same function.</summary>
    public SyntaxNode? Cause =>
        diagnostic.AdditionalLocations.FirstOrDefault(location => location.SourceTree?.FilePath == model.SyntaxTree.FilePath && Function?.Span.Contains(location.SourceSpan) == true) is { } cause
        && Function!.FindNode(cause.SourceSpan, getInnermostNodeForTie: true) is var node && Functions.Around(node) == Function ? node : null;

    public SyntaxNode? Function => Functions.Around(Node);

    /// <summary>The guarded access that the diagnostic stands on.</summary>
    public IPropertyReferenceOperation? Access => model.GetOperation(Node) is IPropertyReferenceOperation { Instance: not null } access && access.Property.IsGuarded() ? access : null;

    /// <summary>The mode that the analyzer found to be needed.</summary>
    public Mode Mode => diagnostic.Properties.TryGetValue("Mode", out var name) ? Enumerable.Range(0, ModeTable.Count).Select(mode => (Mode)mode).FirstOrDefault(mode => mode.LongName() == name) : Mode.None;

    /// <summary>The function's own lock calls, in the order of the text.</summary>
    public IEnumerable<LockCall> LockCalls =>
        (Function?.DescendantNodes() ?? []).OfType<InvocationExpressionSyntax>().Where(call => Functions.Around(call) == Function).Select(call => LockCall.At(call, model)).OfType<LockCall>();

    public IEnumerable<LockCall> EarlierCalls => LockCalls.Where(call => call.Syntax.Span.End <= Node.SpanStart);

    /// <summary>The name of the nearest <c>Transaction</c> parameter.</summary>
    public string? Handle => Node.Ancestors().SelectMany(Functions.ParametersOf).FirstOrDefault(parameter => model.GetDeclaredSymbol(parameter)?.Type.IsTransaction() == true)?.Identifier.Text;
}
