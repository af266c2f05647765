using Scheduling;

namespace LockPoint.Samples.Tests.Jobs;

/// <summary>With no other thread at work, a call returns its task only once it has finished or begun to wait.</summary>
public sealed class JobsTests
{
    private static readonly Sample Jobs = new("Jobs", "Jobs");

    private readonly JobQueue queue = new(capacity: 2);
    private readonly Machine machine = new(slots: 2);

    [Fact]
    public async Task ItPassesItsOwnCheck()
    {
        var run = (await Command.Run(Jobs.Folder, "dotnet", Jobs.Program)).Succeeded();
        Assert.Contains("overloaded 0 times", run.Output);
        Assert.Contains("was cancelled", run.Output);
    }

    [Fact]
    public async Task AProducerWaitsForRoom()
    {
        await Add(new(1, Priority: 0, Slots: 1));
        await Add(new(2, Priority: 0, Slots: 1));
        var third = Add(new(3, Priority: 0, Slots: 1));
        Assert.False(third.IsCompleted);

        Assert.Equal(1, (await Start())?.Id);
        Assert.True(await third);
    }

    [Fact]
    public async Task AnUrgentJobOvertakesOneThatWaitsForSlots()
    {
        Job first = new(1, Priority: 1, Slots: 1), wide = new(2, Priority: 1, Slots: 2), urgent = new(3, 0, 1);
        await Add(first);
        await Add(wide);
        Assert.Equal(first, await Start());
        var waiting = Start();
        Assert.False(waiting.IsCompleted);

        await Add(urgent);
        Assert.Equal(urgent, await waiting);

        waiting = Start();
        machine.Finish(first);
        Assert.False(waiting.IsCompleted);
        machine.Finish(urgent);
        Assert.Equal(wide, await waiting);
    }

    [Fact]
    public async Task ClosingEndsEveryWaitForAJob()
    {
        Task<Job?>[] waiting = [Start(), Start(), Start()];
        Assert.DoesNotContain(waiting, start => start.IsCompleted);

        queue.Close();

        Assert.All(await Task.WhenAll(waiting), Assert.Null);
        Assert.False(await Add(new(1, Priority: 0, Slots: 1)));
    }

    [Fact]
    public async Task AJobThatCanNeverFitIsAnErrorAndNotAWait()
    {
        await Add(new(1, Priority: 0, Slots: 3));
        await Assert.ThrowsAsync<InvalidOperationException>(Start);
    }

    [Fact]
    public async Task AJobThatFailsGivesItsSlotsBack()
    {
        await Add(new(1, Priority: 0, Slots: 2));
        var worker = new Worker(queue, machine, _ => throw new IOException());

        await Assert.ThrowsAsync<IOException>(() => worker.RunAsync(CancellationToken.None).WaitAsync(Command.Limit));
        Assert.Equal(0, machine.Busy);
    }

    private Task<bool> Add(Job job) => queue.AddAsync(job, CancellationToken.None).WaitAsync(Command.Limit);

    private Task<Job?> Start() => machine.StartAsync(queue, CancellationToken.None).WaitAsync(Command.Limit);
}
