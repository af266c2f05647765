namespace LockPoint.Postgres.Tests;

public class CancellationTests(Cluster cluster) : ServerTest(cluster)
{
    /// <summary>Wherever in the request the cancellation lands, the outcome must be the same.</summary>
    [ServerTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task AWaitThatIsCancelledAsItBeginsLeavesTheLocksAndTheSqlAlone(bool isAsync)
    {
        var holder = await Holding(A);
        var manager = NewManager();
        var random = new Random(1);
        await Task.Run(() => manager.RunAsync(async tx =>
        {
            tx.Take(B);
            tx.Sql(Debit);
            for (var i = 0; i < 40; i++)
            {
                using var cancellation = new CancellationTokenSource();
                var spins = random.Next(20_000);
                var cancelling = Task.Run(() =>
                {
                    Thread.SpinWait(spins);
                    cancellation.Cancel();
                });
                await Assert.ThrowsAnyAsync<OperationCanceledException>(() => manager.RunAsync(async inner =>
                {
                    if (isAsync)
                    {
                        await inner.LockAsync(A, Shared);
                    }
                    else
                    {
                        inner.Take(A, Shared);
                    }
                }, cancellation.Token));
                await cancelling;
            }

            tx.Sql(Credit);
        }));

        Assert.Equal(Transferred, Balances);
        await holder.Commit();
    }

    [ServerFact]
    public async Task ABodyThatLeavesAWaitBehindEndsIt()
    {
        var holder = await Holding(A);
        using var giveUp = new CancellationTokenSource();
        var waiter = NewManager(timeout: Timeout.InfiniteTimeSpan).RunAsync(async tx =>
        {
            await tx.LockAsync(B, Exclusive);
            await tx.LockAsync(A, Exclusive).AsTask().WaitAsync(giveUp.Token);
        });
        await UntilWaiting(1);

        giveUp.CancelAfter(0);

        await UntilWaiting(0);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiter);
        Assert.True(IsFree(B));
        await holder.Commit();
    }

    [ServerFact]
    public async Task ATokenEndsABlockingWaitForAConnection()
    {
        var manager = NewManager(NewSource("Maximum Pool Size=1;Timeout=120"));
        var holder = await Holding(A, manager: manager);
        using var cancellation = new CancellationTokenSource();

        var waiter = Task.Run(() => manager.Run(tx =>
        {
            cancellation.CancelAfter(Soon);
            tx.Take(B);
        }, cancellationToken: cancellation.Token));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiter);
        await holder.Commit();
    }
}
