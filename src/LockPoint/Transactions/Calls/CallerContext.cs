using System.Threading.Tasks.Sources;

namespace LockPoint.Transactions;

/// <summary>
/// The synchronization context or scheduler that an async transaction was called on. A commit never needs it, since it may be
/// blocked; a retry and a callback go back to it.
/// </summary>
internal readonly struct CallerContext
{
    private readonly object? target;

    private CallerContext(object? target) => this.target = target;

    /// <summary>What an <c>await</c> here would capture.</summary>
    public static CallerContext Current => new(
        SynchronizationContext.Current is { } context && context.GetType() != typeof(SynchronizationContext) ? context
        : TaskScheduler.Current is var scheduler && scheduler != TaskScheduler.Default ? scheduler
        : null);

    /// <summary>Whoever awaits this goes on in the context.</summary>
    public ValueTask ResumeAsync() => target is null || target == Current.target ? default : new(new Hop(target), 0);

    /// <summary>A task could not do this: its continuations run where their own <c>await</c> says.</summary>
    private sealed class Hop(object target) : IValueTaskSource
    {
        private volatile bool hasArrived;

        public ValueTaskSourceStatus GetStatus(short token) =>
            hasArrived ? ValueTaskSourceStatus.Succeeded : ValueTaskSourceStatus.Pending;

        public void GetResult(short token)
        {
        }

        public void OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags)
        {
            void Arrive(object? given)
            {
                hasArrived = true;
                continuation(given);
            }

            if (target is SynchronizationContext context)
            {
                context.Post(Arrive, state);
            }
            else
            {
                Task.Factory.StartNew(Arrive, state, CancellationToken.None, TaskCreationOptions.DenyChildAttach, (TaskScheduler)target);
            }
        }
    }
}
