using LockPoint.Checker.Events;

namespace LockPoint.Checker.Flow;

/// <summary>A function that a call may run, and how its names read in the caller.</summary>
/// <param name="Call">The call.</param>
/// <param name="Callee">The function.</param>
/// <param name="Around">For a lambda that the called method runs: what that method holds by then.</param>
internal sealed record Binding(Step.Call Call, Function Callee, ImmutableArray<Hold> Around)
{
    public Place Translate(Place place)
    {
        var start = place.Start;
        if (ArgumentFor(start.Symbol) is { Place: { } argument })
        {
            return place.From(argument);
        }

        // A nested function shares the names of the code around it.
        var isOuter = Callee.Enclosing is not null
            && !(start.Symbol is IParameterSymbol or ILocalSymbol && start.Symbol.ContainingSymbol.Is(Callee.Symbol));
        return start.Root switch
        {
            Root.Static or Root.New => place,
            not Root.Expression when isOuter => place,
            Root.This when Call.Receiver.Place is { } receiver => place.From(receiver),
            _ => place.From(Place.Of(Root.Unknown, start.Symbol)),
        };
    }

    public Hold Translate(Hold hold)
    {
        var subject = Translate(hold.Lock);
        return hold with { Lock = subject, Class = subject.Class ?? hold.Class, Site = Call, Scope = null };
    }

    public Value? ArgumentFor(ISymbol? symbol) =>
        symbol is IParameterSymbol parameter && Call.Method.Parameters.Length == Callee.Parameters.Length && IsDirect
        && parameter.ContainingSymbol.Is(Callee.Symbol) && parameter.Ordinal < Call.Arguments.Length
            ? Call.Arguments[parameter.Ordinal]
            : null;

    private bool IsDirect => Callee.Enclosing is null || Callee == Call.Nested;
}
