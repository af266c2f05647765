namespace LockPoint.Benchmarks.Shapes;

/// <summary>Small transactions of many forms, on one thread, each beside the locks that one would write for it.</summary>
internal static class Shape
{
    public const int Group = 10;
    public const decimal Overdraft = -1_000_000_000m;

    private const int Size = 1000;

    public static IReadOnlyList<Scenario> All { get; } =
    [
        Of("one-read", s => (a, _) => s.Read(s.Roots[a]), s => (a, _) => ByHand.Read(s.Tills[a])),
        Of("one-write", s => (a, b) => s.Link(s.Roots[a], s.Roots[b]), s => (a, b) => ByHand.Link(s.Tills[a], s.Tills[b])),
        Of("two-roots", s => (a, b) => s.Move(s.Roots[a], s.Roots[b]), Move),
        Of("two-siblings",
            s => (a, b) => s.Transfer(s.Siblings[a], s.Siblings[b]),
            s => (a, b) => ByHand.Transfer(s.Tills[a], s.Tills[b])),
        Of("two-deep", s => (a, b) => s.Move(s.Leaves[a], s.Leaves[b]), Move),
        Of("three-deep",
            s => (a, b) => s.Split(s.Leaves[a], s.Leaves[b], s.Leaves[Third(a, b)]),
            s => (a, b) => ByHand.Split(s.Tills[a], s.Tills[b], s.Tills[Third(a, b)])),
        Of("mixed-modes",
            s => (a, b) => s.MoveIfRicher(s.Roots[a], s.Roots[b], s.Roots[Third(a, b)]),
            s => (a, b) => ByHand.MoveIfRicher(s.Tills[a], s.Tills[b], s.Tills[Third(a, b)])),
        Of("ten-in-array", s => (a, _) => s.Share(s.Groups[a / Group]), s => (a, _) => ByHand.Share(s.Groups[a / Group])),
        Of("covered",
            s => (a, _) => s.Visit(s.Offices[a / Group], s.Groups[a / Group]),
            s => (a, _) => s.Visit(s.Groups[a / Group])),
        Of("on-demand", s => (a, _) => s.PassOn(s.Leaves[a]), s => (a, _) => ByHand.PassOn(s.Tills[a])),
        Of("two-keys", s => s.MoveKeys, s => s.MoveKeys),
        Of("construct", s => (a, _) => s.Append(s.Roots[a]), s => (a, _) => ByHand.Append(s.Tills[a])),
        Of("outside", s => (a, _) => Work.Use(s.Roots[a].Balance), s => (a, _) => Work.Use(ByHand.Read(s.Tills[a]))),
        Of("logger", s => (a, b) => s.MoveAndLog(s.Roots[a], s.Roots[b]), s => (a, b) => s.MoveAndLog(s.Tills[a], s.Tills[b])),
        Of("lambda", s => (a, b) => s.MoveInLambda(s.Roots[a], s.Roots[b]), Move),
        Of("joined",
            s => (a, b) => s.MoveThereAndBack(s.Roots[a], s.Roots[b]),
            s => (a, b) => ByHand.MoveThereAndBack(s.Tills[a], s.Tills[b])),
        Of("awaiting",
            s => (a, b) => Finish(s.MoveAsync(s.Roots[a], s.Roots[b])),
            s => (a, b) => Finish(s.MoveAsync(s.Tills[a], s.Tills[b]))),
        Of("multiversion", s => (a, b) => s.MoveVersioned(s.Versioned[a], s.Versioned[b]), Move),
    ];

    private static Action<int, int> Move(ByHand s) => (a, b) => ByHand.Move(s.Tills[a], s.Tills[b]);

    private static int Third(int a, int b) => (a + b) >> 1;

    private static void Finish(ValueTask task)
    {
        if (!task.IsCompletedSuccessfully) task.AsTask().GetAwaiter().GetResult();
    }

    private static Scenario Of(string name, Func<Guarded, Action<int, int>> guarded, Func<ByHand, Action<int, int>> byHand)
    {
        Contender Subject(Guarded state) => new Delegated(guarded(state), state.IsIntact);
        Contender Peer(ByHand state) => new Delegated(byHand(state), state.IsIntact);
        return new(name, 1, Size, 400_000, ("LockPoint", size => Subject(new(size))), ("by hand", size => Peer(new(size))));
    }
}
