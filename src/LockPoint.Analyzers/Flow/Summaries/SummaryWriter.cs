using System.Globalization;
using System.Text;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Summaries;

/// <summary>
/// Writes a method's steps as text, with those of the helpers that no other project can name.
/// The format is described in docs/analyzer.md; a change to it needs a new <see cref="Version"/>.
/// </summary>
internal sealed class SummaryWriter
{
    public const string Version = "2";

    private readonly Func<Callee, CalleeForm> formOf;
    private readonly bool hidesCode;
    private readonly Table<string> strings = new();
    private readonly Table<Procedure> procedures = new();
    private readonly Table<Variable> variables = new();
    private readonly List<long> numbers = [];

    private SummaryWriter(Func<Callee, CalleeForm> formOf, bool hidesCode) => (this.formOf, this.hidesCode) = (formOf, hidesCode);

    /// <param name="method">The method.</param>
    /// <param name="formOf">How to refer to each callee.</param>
    /// <param name="hidesCode">Whether the stored code that it may run needs locks, and so must count as unseen.</param>
    public static string Write(Procedure method, Func<Callee, CalleeForm> formOf, bool hidesCode)
    {
        var writer = new SummaryWriter(formOf, hidesCode);
        writer.procedures.IndexOf(method);
        for (var i = 0; i < writer.procedures.Items.Count; i++)
        {
            writer.WriteSteps(writer.procedures.Items[i]);
        }

        var steps = writer.numbers.ToList();
        writer.numbers.Clear();
        writer.WriteDeclarations();
        var digits = writer.numbers.Concat(steps).Select(number => number.ToString(CultureInfo.InvariantCulture));
        var texts = writer.strings.Items.Select(text => text.Replace("%", "%25").Replace("|", "%7C"));
        return new StringBuilder(Version)
            .Append('|').Append(string.Join(" ", digits))
            .Append('|').Append(string.Join("|", texts))
            .ToString();
    }

    private void WriteDeclarations()
    {
        Add(procedures.Items.Count);
        foreach (var procedure in procedures.Items)
        {
            Add(strings.IndexOf(procedure.Name));
            Add(procedure.IsAsync ? 1 : 0);
            Add(procedure.Options is null ? -1 : (int)procedure.Options.Protocol);
            Add(procedure.Options?.InferLocks == false ? 0 : 1);
            Add((int?)procedure.Options?.Isolation ?? 0);
            Add(procedure.Enclosing is null ? 0 : procedures.Items.IndexOf(procedure.Enclosing) + 1);
            Add(procedure.IsHelper() ? 1 : 0);
        }

        Add(variables.Items.Count);
        foreach (var variable in variables.Items)
        {
            Add(procedures.IndexOf(variable.Owner), strings.IndexOf(variable.Name), strings.IndexOf(variable.Type.Id));
            Add((variable.IsCaptured ? 1 : 0) | (variable.IsByReference ? 2 : 0) | (variable.IsAssignedElsewhere ? 4 : 0));
        }
    }

    private void WriteSteps(Procedure procedure)
    {
        Add(procedure.Parameters);
        Add(procedure.Steps.Length);
        foreach (var step in procedure.Steps)
        {
            var op = hidesCode && step.MayRunStoredCode
                ? new StoredOp(nameof(Op.Opaque), Text: $"'{procedure.Outermost.Name}' may run code that its object keeps")
                : StoredOp.Of(step);
            Add(strings.IndexOf(op.Name), step.Next?.Index ?? -1, step.Else?.Index ?? -1, step.Handler?.Index ?? -1);
            Add(variables.IndexOf(step.Target));
            Add(step.Operands);
            Add(step.Outputs);
            Add(op.Number, (long)step.Traits, strings.IndexOf(op.Text), strings.IndexOf(op.Type?.Id));
            Add(procedures.IndexOf(op.Code), strings.IndexOf(op.Member?.Id));
            if (op.Member is { } member)
            {
                Add(strings.IndexOf(member.Name), (long)member.Kind, strings.IndexOf(member.Type.Id), member.IsNotNull ? 1 : 0);
            }

            WriteCallee(op.Callee);
        }
    }

    private void WriteCallee(Callee? callee)
    {
        var form = callee is null ? CalleeForm.None : formOf(callee);
        Add((long)form);
        if (callee is null)
        {
            return;
        }

        Add(strings.IndexOf(callee.Name));
        if (form == CalleeForm.Named)
        {
            Add(strings.IndexOf(callee.Symbol!.Id()), callee.IsVirtual ? 1 : 0);
        }
        else if (form == CalleeForm.Included)
        {
            Add((long)callee.Dispatch.Unseen, callee.Dispatch.Targets.Length);
            foreach (var target in callee.Dispatch.Targets)
            {
                Add(procedures.IndexOf(target.Procedure), target.Handle);
            }
        }
    }

    private void Add(params long[] values) => numbers.AddRange(values);

    private void Add(IReadOnlyCollection<Variable?> list)
    {
        Add(list.Count);
        numbers.AddRange(list.Select(variable => (long)variables.IndexOf(variable)));
    }

    /// <summary>Numbers things from 1 in the order of their first use. Null is 0.</summary>
    private sealed class Table<T>
        where T : class
    {
        private readonly Dictionary<T, int> indices = [];

        public List<T> Items { get; } = [];

        public int IndexOf(T? item)
        {
            if (item is null)
            {
                return 0;
            }

            if (!indices.TryGetValue(item, out var index))
            {
                Items.Add(item);
                indices[item] = index = Items.Count;
            }

            return index;
        }
    }
}

/// <summary>How a summary refers to what it calls.</summary>
internal enum CalleeForm
{
    None,

    /// <summary>By documentation id, for the reader to resolve.</summary>
    Named,
    Included,

    /// <summary>Left out, as it has nothing to do with locks.</summary>
    Inert,
}
