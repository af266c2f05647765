using System.Globalization;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Summaries;

/// <summary>
/// Reads the summaries in other projects' assemblies. One that cannot be read counts as a body that cannot be seen.
/// </summary>
internal sealed class SummaryReader(CodeBase code)
{
    /// <summary>The entry that says an assembly has a summary of every method that matters.</summary>
    public const string CompleteMarker = "*";

    /// <summary>Version 1 differs only in having no helpers, and fewer kinds of step.</summary>
    private const string FirstVersion = "1";

    private readonly Dictionary<IAssemblySymbol, Dictionary<string, string>> assemblies = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<IMethodSymbol, Procedure?> procedures = new(SymbolEqualityComparer.Default);

    public Procedure? Find(IMethodSymbol method)
    {
        if (!procedures.TryGetValue(method, out var procedure))
        {
            var texts = TextsIn(method.ContainingAssembly);
            procedures[method] = procedure = texts.TryGetValue(method.Id(), out var text) ? Read(text) : null;
        }

        return procedure;
    }

    public string? TextOf(IAssemblySymbol assembly, string id) => TextsIn(assembly).TryGetValue(id, out var text) ? text : null;

    /// <summary>Version 1 has no summary of a method that only replaces resources, or returns a query over them.</summary>
    public bool IsInert(IMethodSymbol method) =>
        TextsIn(method.ContainingAssembly) is var texts && texts.TryGetValue(CompleteMarker, out var version)
        && !texts.ContainsKey(method.Id()) && TransactionOptions.Of(method) is null
        && (version == SummaryWriter.Version || (version == FirstVersion && !MayReachResources(method)));

    private static bool MayReachResources(IMethodSymbol method) => method.MethodKind != MethodKind.Constructor
        && method.Parameters.Select(parameter => parameter.Type).Append(method.ReturnType).Append(method.ContainingType)
            .Any(type => LibraryTypes.Exposes(type));

    private Dictionary<string, string> TextsIn(IAssemblySymbol assembly)
    {
        if (!assemblies.TryGetValue(assembly, out var texts))
        {
            assemblies[assembly] = texts = [];
            foreach (var attribute in assembly.GetAttributes())
            {
                if (attribute.AttributeClass.FullName() == "LockPoint.CompilerServices.SummaryAttribute"
                    && attribute.ConstructorArguments is [{ Value: string id }, { Value: string text }])
                {
                    texts[id] = text;
                }
            }
        }

        return texts;
    }

    private Procedure? Read(string text)
    {
        try
        {
            return text.Split('|') is [FirstVersion or SummaryWriter.Version, _, ..] parts ? new Parser(code, parts).Read() : null;
        }
        catch (Exception error) when (error is FormatException or OverflowException or ArgumentException
            or IndexOutOfRangeException or InvalidOperationException)
        {
            return null;
        }
    }

    private sealed class Parser(CodeBase code, string[] parts)
    {
        private readonly Queue<long> numbers =
            new(parts[1].Split(' ').Select(number => long.Parse(number, CultureInfo.InvariantCulture)));
        private readonly List<Procedure> procedures = [];
        private readonly List<Variable> variables = [];

        public Procedure Read()
        {
            var enclosing = new List<int>();
            for (var count = Count(); count > 0; count--)
            {
                var name = Text()!;
                var isAsync = Number() == 1;
                var (protocol, infers, isolation) = (Number(), Number() == 1, (Isolation)Number());
                var options = protocol < 0 ? null : new TransactionOptions((Protocol)protocol, infers, isolation);
                procedures.Add(new Procedure(name, null) { IsAsync = isAsync, Options = options });
                enclosing.Add(Number());
                var isHelper = parts[0] != FirstVersion && Number() == 1;
                procedures[procedures.Count - 1].IsHelper = () => isHelper;
            }

            for (var i = 0; i < procedures.Count; i++)
            {
                procedures[i].Enclosing = enclosing[i] == 0 ? null : procedures[enclosing[i] - 1];
            }

            for (var count = Count(); count > 0; count--)
            {
                var variable = new Variable(procedures[Number() - 1], Text(), code.Keys.TypeById(Text()!));
                var flags = Number();
                variable.IsCaptured = (flags & 1) != 0;
                variable.IsByReference = (flags & 2) != 0;
                variable.IsAssignedElsewhere = (flags & 4) != 0;
                variables.Add(variable);
            }

            procedures.ForEach(ReadSteps);
            return procedures[0];
        }

        private void ReadSteps(Procedure procedure)
        {
            procedure.Parameters.AddRange(Variables());
            var steps = Enumerable.Range(0, Count()).Select(index => new Step(new Op.Jump()) { Index = index }).ToImmutableArray();
            Step? Link() => Number() is >= 0 and var index ? steps[index] : null;
            foreach (var step in steps)
            {
                var name = Text()!;
                (step.Next, step.Else, step.Handler, step.Target) = (Link(), Link(), Link(), Variable());
                (step.Operands, step.Outputs) = (Variables(), Variables());
                var number = numbers.Dequeue();
                step.Traits = (StepTraits)Number();
                step.Op = new StoredOp(name, number, Text()!)
                {
                    Type = Text() is { } type ? code.Keys.TypeById(type) : null,
                    Code = Number() is > 0 and var nested ? procedures[nested - 1] : null,
                    Member = ReadMember(),
                    Callee = ReadCallee(),
                }.ToOp(code.Compilation, isFirstVersion: parts[0] == FirstVersion);
            }

            procedure.Steps = steps.IsEmpty ? throw new FormatException() : steps;
        }

        private Member? ReadMember() => Text() is { } id
            ? new Member(id, Text()!, (MemberKind)Number(), code.Keys.TypeById(Text()!), Number() == 1)
            : null;

        private Callee? ReadCallee()
        {
            var form = (CalleeForm)Number();
            var name = form == CalleeForm.None ? null : Text()!;
            if (form == CalleeForm.Named)
            {
                var symbol = DocumentationCommentId.GetFirstSymbolForDeclarationId(Text()!, code.Compilation);
                var isVirtual = Number() == 1;
                return symbol is IMethodSymbol method
                    ? code.CalleeOf(method, isVirtual)
                    : new Callee(name!, () => new Dispatch([], Unseen.Body));
            }

            var dispatch = form == CalleeForm.Included
                ? new Dispatch(
                    Unseen: (Unseen)Number(),
                    Targets: [.. Enumerable.Range(0, Count()).Select(_ => new Target(procedures[Number() - 1], Number()))])
                : new Dispatch([], Unseen.Inert);
            return name is null ? null : new Callee(name, () => dispatch);
        }

        private int Number() => checked((int)numbers.Dequeue());

        private int Count() => Number() is var count && count <= numbers.Count ? count : throw new FormatException();

        private string? Text() => Number() is > 0 and var index ? parts[index + 1].Replace("%7C", "|").Replace("%25", "%") : null;

        private Variable? Variable() => Number() is > 0 and var index ? variables[index - 1] : null;

        private Variable?[] Variables() => [.. Enumerable.Range(0, Count()).Select(_ => Variable())];
    }
}
