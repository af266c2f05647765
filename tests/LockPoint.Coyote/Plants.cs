using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;

namespace LockPoint.Exploration;

/// <summary>Prepares a copy of the compiled runtime, with a fault or sound, so that no fault is ever in its source.</summary>
internal static class Plants
{
    private const string LostWakeUp = "lost-wake-up";

    public static Action ScenarioFor(string fault) => fault == LostWakeUp ? Scenarios.Grant : Scenarios.PlainStore;

    public static void Plant(string fault, string path)
    {
        using var module = ModuleDefinition.ReadModule(path, new ReaderParameters { ReadWrite = true });
        ShortenSpin(module);
        if (fault == LostWakeUp)
        {
            // A request joins the queue without looking again whether the lock has come free.
            MakeFalse(BodyOf(module, "LockTable", "AcquireOrEnqueue"), step => step.Operand is MethodReference { Name: "TryGrant" });
        }
        else if (fault == "unannounced-store")
        {
            // A second owner takes over the lock word without waiting for the holder's plain store.
            MakeFalse(BodyOf(module, "ThinSwaps", "EndPlainStores"), step => step.OpCode == OpCodes.Call && step.Previous.Operand is FieldReference { Name: "IsStoring" });
        }

        module.Write();
        File.Delete(Path.ChangeExtension(path, "pdb"));
    }

    /// <summary>With thirty tries before it queues, a request would hardly ever get as far as the code to be explored.</summary>
    private static void ShortenSpin(ModuleDefinition module) =>
        BodyOf(module, "Backoff", "TryAcquireSpinning").Instructions.Single(step => step.Operand is (sbyte)30).Operand = (sbyte)1;

    private static MethodBody BodyOf(ModuleDefinition module, string type, string method) =>
        module.GetType($"LockPoint.Locking.{type}").Methods.Single(candidate => candidate.Name == method).Body;

    /// <summary>Replaces the one matching call with false.</summary>
    private static void MakeFalse(MethodBody body, Func<Instruction, bool> matches)
    {
        body.SimplifyMacros();
        var call = body.Instructions.Skip(1).Single(matches);
        var callee = (MethodReference)call.Operand;
        (call.OpCode, call.Operand) = (OpCodes.Ldc_I4_0, null);
        for (var arguments = callee.Parameters.Count + (callee.HasThis ? 1 : 0); arguments > 0; arguments--)
        {
            body.GetILProcessor().InsertBefore(call, Instruction.Create(OpCodes.Pop));
        }
    }
}
