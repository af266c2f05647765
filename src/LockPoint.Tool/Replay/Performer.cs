using LockPoint.CompilerServices;
using LockPoint.History;
using LockPoint.Observing;
using LockPoint.Schemes;
using LockPoint.Transactions;

namespace LockPoint.Tool;

/// <summary>Turns one attempt's typed operations into the calls that a transaction's body would make.</summary>
internal sealed class Performer(Transaction tx, TransactionContext context, long number, ReplaySettings settings, Items items, Transcript transcript)
{
    /// <summary>Takes every lock that the operations will need, as the entry point of a conservative transaction does.</summary>
    public void LockInAdvance(IEnumerable<HistoryEvent> program)
    {
        var plan = new LockPlan(tx);
        foreach (var e in program.Where(e => e.Kind is HistoryEventKind.Read or HistoryEventKind.Write or HistoryEventKind.Grant or HistoryEventKind.Upgrade))
        {
            plan = plan.Lock(items[e.Resource!], e.Mode ?? (e.Kind == HistoryEventKind.Read ? LockMode.Shared : LockMode.Exclusive));
        }

        plan.Acquire();
        plan.Seal();
        ((AttemptLog)context.Log!).EndGathering();
    }

    /// <summary>Performs a read, a write or a lock operation.</summary>
    public void Perform(Operation operation)
    {
        var e = operation.Event;
        var item = items[e.Resource!];
        if (e.Kind == HistoryEventKind.Read)
        {
            long? writer = item.Read();
            Shown(operation, StepKind.Read, unrecorded: StepKind.Read).Writer = writer;
        }
        else if (e.Kind == HistoryEventKind.Write)
        {
            int? skipped = (context.Control as Engine)?.SkippedWrites;
            item.Write(number);
            Shown(operation, StepKind.Write, unrecorded: (context.Control as Engine)?.SkippedWrites > skipped
                ? StepKind.Skip
                : StepKind.Buffer);
        }
        else if (!settings.TakesLockCalls)
        {
            Ignore(operation, $"{settings.Protocol} takes no lock calls");
        }
        else
        {
            var held = tx.HeldMode(item);
            Call(e, item, held);
            if (tx.HeldMode(item) == held && held is { } mode)
            {
                Ignore(operation, $"T{number} holds {ModeRules.Abbreviate(mode)} on {Printable.Text(e.Resource)}");
            }
        }
    }

    private void Call(in HistoryEvent e, Item item, LockMode? held)
    {
        switch (e.Kind)
        {
            case HistoryEventKind.Release:
                tx.Unlock(item);
                break;
            case HistoryEventKind.Downgrade:
                tx.Downgrade(item, e.Mode!.Value);
                break;
            case HistoryEventKind.Grant when held is null:
                tx.Lock(item, e.Mode!.Value);
                break;
            default:
                // A second Lock call would need a second Unlock, which no textbook means.
                tx.Upgrade(item, ModeRules.Join(held ?? e.Mode!.Value, e.Mode!.Value));
                break;
        }
    }

    /// <summary>The step of an access. An engine records none for what stays inside the transaction.</summary>
    private Step Shown(Operation operation, StepKind kind, StepKind unrecorded) =>
        transcript.Collect(number, operation).FindLast(step => step.Kind == kind)
        ?? transcript.Add(new Step(unrecorded, number, operation) { Item = operation.Event.Resource });

    private void Ignore(Operation operation, string reason)
    {
        transcript.Collect(number, operation);
        transcript.Add(new Step(StepKind.Ignore, number, operation) { Detail = reason });
    }
}
