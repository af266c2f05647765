using System.Reflection;

/// One input. Every fourth has aliased arguments, and one has empty collections.
public sealed class World
{
    private readonly List<Func<int>> values = [];
    private readonly Random random;
    private readonly List<Cell> list;
    private readonly Holder holder;

    public World(int input)
    {
        random = new(input);
        var (isAliased, count) = (input % 4 == 3, input == 0 ? 0 : 4);
        Cell[] cellPool = [Cell(), Cell()];
        Coin[] coinPool = [Coin(), Coin()];
        Cell AnyCell() => isAliased ? cellPool[random.Next(2)] : Cell();
        Coin AnyCoin() => isAliased ? coinPool[random.Next(2)] : Coin();
        T[] Some<T>(Func<T> make) => [.. Enumerable.Range(0, count).Select(_ => make())];

        (list, holder) = ([.. Some(AnyCell)], new(AnyCell(), AnyCell()));
        var watched = AnyCell();
        var bell = new Bell { Watched = watched, Source = () => Trace.Saw("Source", watched.N) };
        bell.Rung += () => Trace.Saw("Rung", watched.N);
        Arguments =
        [
            AnyCell(), AnyCell(), Some(AnyCell), list, holder, bell, AnyCoin(), Some(AnyCoin), Token(), Some(Token),
            new Note { N = Value() }, new Memo { N = Value() }, input / 4 % 2 == 0,
        ];
    }

    public object[] Arguments { get; }

    public override string ToString() =>
        $"{string.Concat(values.Select(read => read()))} {string.Join(",", list.Append(holder.Current).Select(cell => cell.Rank))}";

    private int Value() => random.Next(1, 4);

    private T Watched<T>(T resource, Func<T, int> read) { values.Add(() => read(resource)); return resource; }

    private Cell Cell(bool hasNext = true) => Watched(
        new Cell { Rank = random.Next(1000), IsHot = random.Next(3) > 0, N = Value(), Next = hasNext ? Cell(false) : null },
        cell => cell.N);

    private Coin Coin() => Watched(new Coin { N = Value() }, coin => coin.N);

    private Token Token() => Watched(new Token { N = Value() }, token => token.N);
}

public static class Driver
{
    /// Runs the entry point, or with a protocol the body as written.
    public static async Task<(string Outcome, string? Violation, int Attempts)> Run(string name, int input, Protocol? protocol)
    {
        var (world, manager) = (new World(input), new LockManager());
        var method = typeof(Programs).GetMember(name).Cast<MethodInfo>()
            .Single(overload => overload.GetParameters()[0].ParameterType == typeof(LockManager) == (protocol is null));
        async Task<int> Call(params object[] first) =>
            method.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [.. first, manager, .. world.Arguments], null) switch
            {
                Task<int> task => await task,
                var value => (int)value!,
            };

        Trace.Calls.Clear();
        var (result, violation) = ("", (string?)null);
        try { result = $"{await (protocol is null ? Call() : manager.RunAsync(tx => Call(tx), protocol.Value))}"; }
        catch (ProtocolViolationException error) { violation = error.Rule; }
        catch (InvalidOperationException error) when (error.InnerException is ProtocolViolationException inner)
        {
            // A sort wraps what its comparer throws.
            violation = inner.Rule;
        }
        catch (Exception error) { result = error.GetType().Name; }

        // Each attempt logs its start. Those that were retried are left out, but not what the plan called before the first.
        var (calls, start) = (Trace.Calls, ("start", 0));
        var kept = calls.TakeWhile(call => call != start).Concat(calls.Contains(start) ? calls.Skip(calls.LastIndexOf(start)) : []);
        return ($"{result} [{string.Concat(kept)}] {world}", violation, calls.Count(call => call == start));
    }
}
