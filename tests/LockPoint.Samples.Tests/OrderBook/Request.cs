using Trading;

namespace LockPoint.Samples.Tests.OrderBook;

/// <summary>One call that can be made of either book. Its answer is text, so that answers compare by value.</summary>
internal sealed record Request(Func<Book, string> Ask, Func<LockedBook, string> AskTwin)
{
    public const string Killed = "killed";

    public static Request Place(Order order) =>
        new(book => Fill(() => book.Place(order)), twin => Fill(() => twin.Place(order)));

    public static Request Cancel(int id) =>
        new(book => $"cancelled {book.Cancel(id)}", twin => $"cancelled {twin.Cancel(id)}");

    public static Request Top(int levels) => new(book => Show(book.Top(levels)), twin => Show(twin.Top(levels)));

    /// <summary>A cancel names one of the 20 ids before its own, which may have traded or never been placed.</summary>
    public static Request[] Draw(int seed, int count)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(id => random.Next(10) switch
        {
            0 => Top(random.Next(4)),
            1 or 2 => Cancel(id - random.Next(1, 21)),
            var kind => Place(new(id, (Side)random.Next(2), random.Next(97, 104), random.Next(1, 20), kind == 3)),
        })];
    }

    private static string Fill(Func<int> place)
    {
        try
        {
            return $"filled {place()}";
        }
        catch (NotFilledException)
        {
            return Killed;
        }
    }

    private static string Show(Depth depth) => $"{string.Join(' ', depth.Bids)} | {string.Join(' ', depth.Asks)}";
}
