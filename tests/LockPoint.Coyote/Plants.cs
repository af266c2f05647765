using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;

namespace LockPoint.Exploration;

/// <summary>Prepares a copy of the compiled runtime, with a fault or sound, so that no fault is ever in its source.</summary>
internal static class Plants
{
    /// <summary>Each fault replaces the last call of one method in another with a constant.</summary>
    public static readonly Dictionary<string, Fault> Faults = new()
    {
        // A request joins the queue without looking again whether the lock has come free.
        ["lost-wake-up"] = new(Scenarios.Grant, "LockTable", "AcquireOrEnqueue", "TryGrant", Result: false),

        // A second owner takes over the lock word without waiting for the holder's plain store.
        ["unannounced-store"] = new(Scenarios.PlainStore, "ThinSwaps", "EndPlainStores", "Read", Result: false),

        // A request that stood back takes the lock for its own because it has changed hands.
        ["assumed-hand-over"] = new(Scenarios.HandOver, "Backoff", "TryAcquireSpinning", "TryAcquire", Result: true),

        // A step waits for a busy lock while it holds a later one.
        ["kept-out-of-order"] = new(Scenarios.GiveBack, "LockPlan", "AcquireListed", "GiveBack"),

        // A read takes the end of a walk for a committed write, though the writer committed in the middle of it.
        ["walk-cut-short"] = new(Scenarios.OutsideRead, "CommittedReads", "TryWalk", "IsUncommitted", Result: true),

        // A grant does not complete the task that an async waiter awaits.
        ["unfinished-task"] = new(Scenarios.AsyncWait, "Waiter", "Finish", "SetResult"),

        // A transaction goes to sleep without looking again whether what it read has changed.
        ["slept-through-commit"] = new(Conditions.Versions, "ConditionWait", "Begin", "Exists", Result: false),

        // A woken transaction ends, and does not wake the next in its line.
        ["turn-not-passed"] = new(Conditions.InTurn, "ConditionWait", "End", "PassTurns"),
    };

    public static void Plant(string name, string path)
    {
        using var module = ModuleDefinition.ReadModule(path, new ReaderParameters { ReadWrite = true });
        ShortenSpin(module);
        if (Faults.TryGetValue(name, out var fault))
        {
            ReplaceCall(BodyOf(module, fault.Type, fault.Method), fault);
        }

        module.Write();
        File.Delete(Path.ChangeExtension(path, "pdb"));
    }

    /// <summary>With thirty tries before it queues, a request would hardly ever get as far as the code to be explored.</summary>
    private static void ShortenSpin(ModuleDefinition module) =>
        BodyOf(module, "Backoff", "TryAcquireSpinning").Instructions.Single(step => step.Operand is (sbyte)30).Operand = (sbyte)1;

    private static MethodBody BodyOf(ModuleDefinition module, string type, string method) =>
        module.Types.Single(candidate => candidate.Name == type).Methods.Single(candidate => candidate.Name == method).Body;

    private static void ReplaceCall(MethodBody body, Fault fault)
    {
        body.SimplifyMacros();
        var call = body.Instructions.Last(step => step.Operand is MethodReference callee && callee.Name == fault.Callee);
        var replaced = (MethodReference)call.Operand;

        // A branch may lead to the call, so it becomes the first of the new instructions.
        (call.OpCode, call.Operand) = (OpCodes.Nop, null);
        var result = fault.Result switch { null => OpCodes.Nop, true => OpCodes.Ldc_I4_1, _ => OpCodes.Ldc_I4_0 };
        var arguments = replaced.Parameters.Count + (replaced.HasThis ? 1 : 0);
        foreach (var code in Enumerable.Repeat(OpCodes.Pop, arguments).Prepend(result))
        {
            body.GetILProcessor().InsertAfter(call, Instruction.Create(code));
        }
    }

    public sealed record Fault(Action Scenario, string Type, string Method, string Callee, bool? Result = null);
}
