using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Model;

namespace LockPoint.Analyzers.Flow.Summaries;

/// <summary>A step's operation as a summary has it: a name, and the same few fields whatever its kind.</summary>
internal sealed record StoredOp(string Name, long Number = 0, string Text = "")
{
    private const string LiteralPrefix = "literal ";
    private const string AddsOne = "++";

    /// <summary>Each shape, at its number. The numbers of other uses of a collection lie between.</summary>
    private static readonly Dictionary<ViewShape, long> Shapes = new()
    {
        [ViewShape.Projected] = 0,
        [ViewShape.Same] = 4,
        [ViewShape.Distinct] = 5,
        [ViewShape.Filtered] = 6,
        [ViewShape.Reordered] = 11,
    };

    private static readonly Dictionary<string, Op> Plain = new Op[]
    {
        new Op.Jump(), new Op.Branch(), new Op.Return(), new Op.Rethrow(), new Op.Copy(), new Op.Key(), new Op.New(),
        new Op.TryLock(), new Op.Upgrade(), new Op.Downgrade(), new Op.Unlock(), new Op.HeldMode(),
        new Op.ReleaseTheRest(), new Op.Foreign(), new Op.Share(), new Op.List(),
        new Op.Element(), new Op.Append(), new Op.BeginLoop(), new Op.MoveNext(), new Op.Current(), new Op.Close(),
    }.ToDictionary(op => op.GetType().Name);

    public TypeKey? Type { get; init; }

    public Procedure? Code { get; init; }

    public Member? Member { get; init; }

    public Callee? Callee { get; init; }

    public static StoredOp Of(Step step)
    {
        var stored = new StoredOp(step.Op.GetType().Name) { Code = step.Code, Member = step.Member, Callee = step.Callee };
        return step.Op switch
        {
            Op.Catch clause => stored with { Type = clause.Type },
            Op.Raising raising => stored with { Type = raising.Type },
            Op.Unknown unknown => stored with { Number = (long)unknown.Provenance },
            Op.Constant constant => stored with { Number = constant.Value, Text = constant.Text },
            Op.Literal literal => new StoredOp(nameof(Op.Pure), Text: LiteralPrefix + literal.Text),
            Op.Increment => new StoredOp(nameof(Op.Pure), Text: AddsOne),
            Op.Pure pure => stored with { Text = pure.Function },
            Op.Compare compare => stored with { Number = (long)compare.Relation },
            Op.Make make => stored with { Number = make.Naming, Member = make.Constructor },
            Op.Require require => stored with { Number = (long)require.Mode, Text = require.Asker },
            Op.Lock call => stored with { Text = call.Method ?? "" },
            Op.Keep keep => stored with { Number = (long)keep.Mode },
            Op.Transact run => stored with { Number = (long?)run.Protocol ?? -1, Text = run.Isolation.ToString() },
            Op.Opaque opaque => stored with { Text = opaque.Reason },
            Op.UseHandle use => stored with { Text = use.Use == HandleUse.Other ? "" : use.Use.ToString() },
            Op.Wait wait => stored with { Number = wait.OnlyIfPolling ? 1 : 0, Text = wait.Method },
            Op.Invoke run => stored with { Text = TextOf(run.Carrier) },
            Op.Enumerate run => stored with { Text = TextOf(run.Carrier) },
            Op.MayRun run => stored with { Text = TextOf(run.Carrier) },
            Op.Escape escape => stored with { Text = escape.How },
            Op.Output output => stored with { Text = output.Method },
            Op.Act act => stored with { Text = act.Method },
            Op.Detach detach => stored with { Text = detach.Problem },
            Op.Change change => stored with { Text = change.Suspect },
            Op.View view => stored with { Number = Shapes[view.Shape] },
            Op.Reorder => new StoredOp(nameof(Op.Mutate), Number: 1),
            Op.Take take => stored with { Number = take.FromFront ? 1 : 0 },
            _ => stored,
        };
    }

    /// <param name="compilation">The project that reads the summary.</param>
    /// <param name="isFirstVersion">Version 1 stores a sorted view like a plain copy, and no carriers.</param>
    /// <exception cref="FormatException">The name is unknown, or a field is missing.</exception>
    public Op ToOp(Compilation compilation, bool isFirstVersion) => Name switch
    {
        nameof(Op.Catch) => new Op.Catch(Present(Type)),
        nameof(Op.Throw) => new Op.Throw(Type),
        nameof(Op.MayThrow) => new Op.MayThrow(Type),
        nameof(Op.Unknown) => new Op.Unknown((Provenance)Number),
        nameof(Op.Constant) => new Op.Constant(Number, Text),
        nameof(Op.Pure) when Text == AddsOne => new Op.Increment(),
        nameof(Op.Pure) when Text.StartsWith(LiteralPrefix, StringComparison.Ordinal) =>
            new Op.Literal(Text.Substring(LiteralPrefix.Length)),
        nameof(Op.Pure) => new Op.Pure(Text),
        nameof(Op.Compare) => new Op.Compare((Relation)Number),
        nameof(Op.Make) => new Op.Make(Present(Member), Number),
        nameof(Op.Closure) => new Op.Closure(Present(Code)),
        nameof(Op.Load) => new Op.Load(Present(Member)),
        nameof(Op.Store) => new Op.Store(Present(Member)),
        nameof(Op.Read) => new Op.Read(Present(Member)),
        nameof(Op.Write) => new Op.Write(Present(Member)),
        nameof(Op.Require) => new Op.Require((Mode)Number, Text, Callee),
        nameof(Op.Lock) => new Op.Lock(Text.Length > 0 ? Text : null),
        nameof(Op.Keep) => new Op.Keep((Mode)Number),
        nameof(Op.Call) => new Op.Call(Present(Callee)),
        nameof(Op.Invoke) => new Op.Invoke(
            isFirstVersion ? new Carrier(compilation.GetSpecialType(SpecialType.System_Delegate)) : CarrierIn(compilation)),
        nameof(Op.Enumerate) => new Op.Enumerate(CarrierIn(compilation)),
        nameof(Op.MayRun) => CarrierIn(compilation) is { } carrier ? new Op.MayRun(carrier) : new Op.Jump(),
        nameof(Op.Transact) => new Op.Transact(
            Number < 0 ? null : (Protocol)Number,
            Enum.TryParse<Isolation>(Text, out var level) ? level : Isolation.Serializable),
        nameof(Op.Opaque) => new Op.Opaque(Text),
        nameof(Op.UseHandle) => new Op.UseHandle(Enum.TryParse<HandleUse>(Text, out var use) ? use : HandleUse.Other),
        nameof(Op.Wait) => new Op.Wait(Text, OnlyIfPolling: Number == 1),
        nameof(Op.Escape) => new Op.Escape(Text),
        nameof(Op.Output) => new Op.Output(Text),
        nameof(Op.Act) => new Op.Act(Text),
        nameof(Op.Detach) => new Op.Detach(Text),
        nameof(Op.Change) => new Op.Change(Member, Text),
        nameof(Op.View) => new Op.View(isFirstVersion && Shape == ViewShape.Same ? ViewShape.Reordered : Shape, Code),
        nameof(Op.Mutate) => Number == 1 ? new Op.Reorder() : new Op.Mutate(),
        nameof(Op.Take) => new Op.Take(FromFront: Number == 1),
        _ => Plain.TryGetValue(Name, out var op) ? op : throw new FormatException(),
    };

    private ViewShape Shape => Shapes.Where(shape => shape.Value == Number).Select(shape => shape.Key)
        .DefaultIfEmpty(ViewShape.Projected).First();

    /// <summary>The ids of the type and the event. A type parameter means nothing elsewhere, so it stands for any type.</summary>
    private static string TextOf(Carrier? carrier) => carrier switch
    {
        null => "",
        { Type: var type } when LibraryTypes.Mentions(type, part => part is ITypeParameterSymbol) =>
            $"{DocumentationCommentId.CreateDeclarationId(type.OriginalDefinition)} {carrier.Event?.Id()}",
        _ => $"{DocumentationCommentId.CreateReferenceId(carrier.Type)} {carrier.Event?.Id()}",
    };

    /// <summary>A type that this project cannot see carries none of its code.</summary>
    private Carrier? CarrierIn(Compilation compilation)
    {
        if (Text.Split(' ') is not [var typeId, var eventId])
        {
            return null;
        }

        var type = typeId.StartsWith("T:", StringComparison.Ordinal)
            ? DocumentationCommentId.GetFirstSymbolForDeclarationId(typeId, compilation)
            : DocumentationCommentId.GetFirstSymbolForReferenceId(typeId, compilation);
        var source = DocumentationCommentId.GetFirstSymbolForDeclarationId(eventId, compilation);
        return type is ITypeSymbol known ? new Carrier(known, source as IEventSymbol) : null;
    }

    private static T Present<T>(T? field) => field ?? throw new FormatException();
}
