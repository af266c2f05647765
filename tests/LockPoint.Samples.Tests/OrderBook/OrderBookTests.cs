using System.Collections.Concurrent;
using Trading;

namespace LockPoint.Samples.Tests.OrderBook;

public sealed class OrderBookTests
{
    private static readonly Sample OrderBook = new("OrderBook", "OrderBook");

    private readonly List<Trade> feed = [], twinFeed = [];
    private readonly Book book;
    private readonly LockedBook twin;

    public OrderBookTests() => (book, twin) = (new(feed.Add), new(twinFeed.Add));

    public static TheoryData<int> Seeds => [1, 2, 3];

    [Fact]
    public async Task ItPassesItsOwnCheck()
    {
        var run = (await Command.Run(OrderBook.Folder, "dotnet", OrderBook.Program)).Succeeded();
        Assert.Contains("in commit order", run.Output);
        Assert.Contains("crossed 0 times", run.Output);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void OnOneThreadItAnswersAsItsTwinDoes(int seed)
    {
        var answers = Request.Draw(seed, 2_000).Select(request => (request, Text: request.Ask(book))).ToList();

        Assert.Contains(answers, answer => answer.Text == Request.Killed);
        AssertTheTwinAgrees(answers);
    }

    [Theory, MemberData(nameof(Seeds))]
    public async Task OnSeveralThreadsItAnswersAsItsTwinDoesInCommitOrder(int seed)
    {
        const int Threads = 4;
        var requests = Request.Draw(seed, 2_000);
        var manager = new LockManager();
        var commits = new ConcurrentQueue<(Request, string)>();
        using var start = new Barrier(Threads);

        await Task.WhenAll(Enumerable.Range(0, Threads).Select(thread => OnThread(() =>
        {
            start.SignalAndWait();
            foreach (var request in requests.Where((_, i) => i % Threads == thread))
            {
                // The call joins this transaction. A killed order is undone but keeps its locks, so it has a place too.
                manager.Run(tx =>
                {
                    var answer = request.Ask(book);
                    tx.BeforeCommit(() => commits.Enqueue((request, answer)));
                });
            }
        }))).WaitAsync(Command.Limit);

        Assert.Equal(requests.Length, commits.Count);
        AssertTheTwinAgrees(commits);
    }

    [Fact]
    public void AKilledOrderLeavesTheMakersInTheirPlaces()
    {
        book.Place(new(1, Side.Sell, 100, 5));
        book.Place(new(2, Side.Sell, 100, 5));
        book.Place(new(3, Side.Sell, 99, 5));

        Assert.Throws<NotFilledException>(() => book.Place(new(4, Side.Buy, 100, 16, FillOrKill: true)));
        Assert.Empty(feed);

        Assert.Equal(12, book.Place(new(5, Side.Buy, 100, 12)));
        Assert.Equal([new(1, 5, 3, 99, 5), new(2, 5, 1, 100, 5), new(3, 5, 2, 100, 2)], feed);
        Assert.Equal(3, book.Cancel(2));
    }

    [Fact]
    public void AFeedThatFailsUndoesTheTrade()
    {
        var failing = new Book(_ => throw new IOException());
        failing.Place(new(1, Side.Sell, 100, 5));

        Assert.Throws<IOException>(() => failing.Place(new(2, Side.Buy, 100, 8)));

        Assert.Equal(0, failing.Trades);
        Assert.Equal(0, failing.Cancel(2));
        Assert.Equal(5, failing.Cancel(1));
    }

    private static Task OnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void AssertTheTwinAgrees(IEnumerable<(Request, string)> answers)
    {
        foreach (var (request, answer) in answers)
        {
            Assert.Equal(request.AskTwin(twin), answer);
        }

        var all = Request.Top(int.MaxValue);
        Assert.Equal(all.AskTwin(twin), all.Ask(book));
        Assert.NotEmpty(feed);
        Assert.Equal(twinFeed, feed);
    }
}
