using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Lowering;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Planning;

/// <summary>
/// Turns the names that a plan locks on entry back into steps. The solver runs them ahead of the body, so that it alone
/// decides whether an access is one of those resources.
/// </summary>
internal sealed class EntrySteps
{
    private readonly Procedure body;
    private readonly StepBuilder builder;

    private EntrySteps(Procedure body, Keys keys)
    {
        this.body = body;
        builder = new StepBuilder(new Procedure("the plan", null), keys);
        builder.Procedure.Parameters.AddRange(body.Parameters.Select(parameter => builder.Temporary(parameter?.Type)));
    }

    /// <summary>A procedure with the body's parameters.</summary>
    public static Procedure Of(Procedure body, IEnumerable<Effect> locks, Keys keys)
    {
        var steps = new EntrySteps(body, keys);
        steps.builder.MoveTo(steps.builder.Entry);
        foreach (var planned in locks)
        {
            steps.Lock(planned);
        }

        steps.builder.Emit(new Op.Return());
        steps.builder.Finish();
        return steps.builder.Procedure;
    }

    private void Lock(Effect planned)
    {
        void Require(Variable? element)
        {
            var resource = builder.Temporary(planned.Type);
            builder.Assign(resource, Evaluate(planned.Path!, element));
            builder.Emit(new Op.Require(planned.Mode, "the plan"), null, resource);
        }

        if (planned.Path!.Parts.OfType<AccessPath.Each>().FirstOrDefault() is { } each)
        {
            builder.ForEach(Evaluate(each.Items, null), null, Require);
        }
        else
        {
            Require(null);
        }
    }

    private Variable? Evaluate(AccessPath path, Variable? element)
    {
        Variable? Step(Op op, TypeKey? type, params AccessPath?[] operands)
        {
            var values = operands.OfType<AccessPath>().Select(operand => Evaluate(operand, element)).ToArray();
            var step = builder.Emit(op, builder.Temporary(type), values);

            // A plan skips what lies behind a null, and so learns nothing about it.
            step.Traits |= StepTraits.NotNull;
            return step.Target;
        }

        return path switch
        {
            AccessPath.Root root => builder.Procedure.Parameters.ElementAtOrDefault(body.Parameters.IndexOf(root.Variable)),
            AccessPath.Literal literal => Step(literal.Value, null),
            AccessPath.Field field => Step(new Op.Load(field.Member), field.Member.Type, field.Owner),
            AccessPath.At at => Step(new Op.Element(), null, at.Items, at.Index),
            AccessPath.Key key => Step(new Op.Key(), TypeKey.DictionaryKey, key.Dictionary, key.First, key.Last),
            AccessPath.Made made =>
                Step(new Op.Make(made.Constructor, made.Naming), made.Constructor.Type, [.. made.Arguments]),
            _ => element,
        };
    }
}
