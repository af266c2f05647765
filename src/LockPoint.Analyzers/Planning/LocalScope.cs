using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Planning;

/// <summary>Which variables an expression can use in a gap. With no gap, the place is the method's entry.</summary>
internal sealed class LocalScope(SemanticModel model, SyntaxNode body)
{
    private readonly Dictionary<Gap, ImmutableArray<ISymbol>> assigned = [];

    public bool Contains(ISymbol symbol, Gap? gap) =>
        model.LookupSymbols(gap?.Statement.SpanStart ?? body.SpanStart, name: symbol.Name).Any(found => IsSame(found, symbol))
        && (gap is not { IsAfter: true, IsEmbedded: true } || !gap.Statement.Span.Contains(symbol.Locations[0].SourceSpan));

    public bool IsAssigned(ISymbol symbol, Gap gap)
    {
        if (!assigned.TryGetValue(gap, out var symbols))
        {
            var flow = gap.Statement is StatementSyntax statement ? model.AnalyzeDataFlow(statement) : null;
            assigned[gap] = symbols = flow is not { Succeeded: true } ? []
                : gap.IsAfter ? flow.DefinitelyAssignedOnExit
                : flow.DefinitelyAssignedOnEntry;
        }

        return symbols.Any(known => IsSame(known, symbol));
    }

    /// <summary>Two semantic models may each have their own symbol for one local.</summary>
    private static bool IsSame(ISymbol left, ISymbol right) =>
        left.Name == right.Name && left.Locations.SequenceEqual(right.Locations);
}
