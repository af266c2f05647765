using LockPoint.CompilerServices;
using LockPoint.History;
using LockPoint.Locking;
using LockPoint.Transactions;

namespace LockPoint.Tool;

internal enum ActorState
{
    /// <summary>Before or between operations.</summary>
    Idle,
    Waiting,

    /// <summary>Aborted by the engine, and held back from its retry.</summary>
    RolledBack,
    Ended,
}

/// <summary>One typed transaction, which runs in the real engine on a thread of its own, one turn at a time.</summary>
internal sealed class Actor : IDisposable
{
    private readonly Stage _stage;
    private readonly Coroutine _coroutine;
    private readonly CancellationTokenSource _noRetry = new();
    private Operation? _operation;
    private Waiter? _waiter;
    private bool _timesOut;

    /// <summary>Null outside an attempt, when another transaction may be using it.</summary>
    private TransactionContext? _context;

    public Actor(Stage stage, long number, List<HistoryEvent> program)
    {
        (_stage, Number, Program) = (stage, number, program);
        _coroutine = new Coroutine(Live);
    }

    /// <summary>The number of its present attempt.</summary>
    public long Number { get; set; }

    /// <summary>Its operations, which end with its commit or abort if it has one.</summary>
    public List<HistoryEvent> Program { get; }

    public Queue<Operation> Pending { get; } = [];

    public ActorState State { get; private set; }

    /// <summary>How many steps there were when it last stopped, which orders the actors by how long they have stood still.</summary>
    public int StoppedAt { get; private set; }

    public bool IsAborting => State == ActorState.Idle && _context?.AbortReason is not null;

    public bool IsWoken => State == ActorState.Waiting && _waiter!.IsFinished;

    /// <summary>False while it waits for others to roll back, which cannot be given up.</summary>
    public bool CanTimeOut { get; private set; }

    /// <summary>Runs until the next operation is done, or has to wait. The first turn only gives the transaction its age.</summary>
    public void TakeTurn() => _coroutine.Resume();

    public void TimeOut()
    {
        _stage.Transcript.Add(new Step(StepKind.Timeout, Number, _operation));
        _timesOut = true;
        TakeTurn();
    }

    /// <summary>Stops the actor's own thread until the wait is over. Returns true if it is to time out instead.</summary>
    public bool Park(Waiter waiter, bool canTimeOut)
    {
        _timesOut = false;
        if (!waiter.IsFinished)
        {
            if (waiter != _waiter && !Collect().Exists(step => step.Kind == StepKind.Wait))
            {
                _stage.Transcript.Add(UnrecordedWait(waiter, isForDependents: !canTimeOut));
            }

            (_waiter, CanTimeOut) = (waiter, canTimeOut);
            Stop(ActorState.Waiting);
        }

        return _timesOut;
    }

    public bool Runs(LockOwner owner) => _context == owner;

    public void Dispose() => _noRetry.Dispose();

    private void Live()
    {
        var settings = _stage.Settings;
        var traits = Isolations.ToTraits(settings.Isolation) | (settings.Protocol == Protocol.ConservativeTwoPhase ? TransactionTraits.DeclaresLocks : 0);
        var scope = TransactionScope.Begin(_stage.Manager, settings.Protocol, traits, $"T{Number}", _noRetry.Token);
        do
        {
            NextOperation();
        }
        while (Attempt(scope));

        Collect();
        (_context, State) = (null, ActorState.Ended);
    }

    /// <summary>Returns whether to run again.</summary>
    private bool Attempt(TransactionScope scope)
    {
        var tx = scope.Start();
        Failure? failure = null;
        using (var use = tx.Enter())
        {
            (_context = use.Context).Name = $"T{Number}";
        }

        try
        {
            tx.OnRollback(() => AfterRollback(failure!));
            Body(new Performer(tx, _context, Number, _stage.Settings, _stage.Items, _stage.Transcript));
            scope.Commit();
        }
        catch (Exception error) when (error is TypedAbort or TransactionAbortedException or ProtocolViolationException or LockTimeoutException)
        {
            AwaitOthersBeforeRollback(_context, error);
            failure = new Failure(error, _context.AbortReason, MayRetry: tx.Attempt == 1 && Program[^1].Kind != HistoryEventKind.Abort);
            try
            {
                return scope.RollBack(error);
            }
            catch (OperationCanceledException)
            {
                return false;
            }
        }

        scope.End();
        return false;
    }

    private void Body(Performer performer)
    {
        if (_stage.Settings.Protocol == Protocol.ConservativeTwoPhase)
        {
            performer.LockInAdvance(Program);
        }

        for (; _operation!.Event.Kind != HistoryEventKind.Commit; NextOperation())
        {
            if (_operation.Event.Kind == HistoryEventKind.Abort)
            {
                throw new TypedAbort();
            }

            if (_operation.Event.Kind != HistoryEventKind.Begin)
            {
                performer.Perform(_operation);
            }
        }
    }

    private void NextOperation()
    {
        Stop(ActorState.Idle);
        _operation = null;
        _context?.ThrowIfAborting();
        _operation = Pending.Dequeue();
    }

    /// <summary>
    /// The first two waits of <see cref="Rollback.Run"/>, which then finds them over. It would sit out the second one
    /// with no timer, where the stopped clock cannot take the turn away.
    /// </summary>
    private void AwaitOthersBeforeRollback(TransactionContext context, Exception error)
    {
        if (Attempts.Fail(context, error, isAsync: false) is { } writers)
        {
            try
            {
                Waits.Block(context, writers);
            }
            catch (Exception ended) when (ended is TransactionAbortedException or LockTimeoutException)
            {
                // However this wait ends, the rollback follows.
            }
        }

        if (context.Dependencies is not null && CommitDependencies.BeginRollback(context, isAsync: false) is { } dependents)
        {
            Park(dependents, canTimeOut: false);
        }
    }

    /// <summary>Runs when the locks are gone, and before the retry joins any queue, where it would be in the others' way.</summary>
    private void AfterRollback(Failure failure)
    {
        _context = null;
        _stage.Transcript.Explain(Collect().Single(step => step.Kind == StepKind.Abort), failure.Cause, failure.Detail);
        if (failure is { AbortReason: not null, MayRetry: true })
        {
            Stop(ActorState.RolledBack);
        }
        else
        {
            _noRetry.Cancel();
        }
    }

    private void Stop(ActorState state)
    {
        Collect();
        (State, StoppedAt) = (state, _stage.Transcript.Steps.Count);
        _coroutine.Yield();
        _stage.Running = this;
    }

    /// <summary>The recorder leaves out the waits for a commit, for a rollback, and for a lock that lasts for one read.</summary>
    private Step UnrecordedWait(Waiter waiter, bool isForDependents)
    {
        string? item = _stage.Items.TypedName(waiter.Node?.Name);
        return new Step(StepKind.Wait, Number, _operation)
        {
            Item = item,
            Mode = item is null ? null : waiter.To.ToPublic(),
            Blockers = [.. WaitGraph.EdgesFrom(waiter.Owner).Select(edge => _stage.NumberOf(edge.Blocker)).Distinct().Order()],
            Detail = isForDependents ? " that used its writes to roll back" : waiter.Node is null ? " to commit first" : null,
        };
    }

    private List<Step> Collect() => _stage.Transcript.Collect(Number, _operation);

    private sealed class TypedAbort : Exception;

    private sealed record Failure(Exception Error, AbortReason? AbortReason, bool MayRetry)
    {
        /// <summary>Null if the runtime has a word for it.</summary>
        public string? Cause => AbortReason is not null
            ? null
            : Error switch { TypedAbort => "typed", ProtocolViolationException => "violation", _ => null };

        public string? Detail => AbortReason?.Detail ?? (Error is TypedAbort ? null : Error.Message);
    }
}
