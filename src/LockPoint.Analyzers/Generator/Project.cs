using LockPoint.Analyzers.Flow;
using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Index;
using LockPoint.Analyzers.Flow.Summaries;
using LockPoint.Analyzers.Generator.Emit;
using LockPoint.Analyzers.Model;
using LockPoint.Analyzers.Planning;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Generator;

/// <summary>One version of a project. It works out again only the outputs whose sources have changed.</summary>
internal sealed class Project
{
    private readonly Compilation compilation;
    private readonly ImmutableArray<MethodDeclarationSyntax> methods;
    private readonly List<TreeIndex> indexes = [];
    private readonly Dictionary<SyntaxTree, int> trees = [];
    private readonly OutputCache.Generation cache;
    private readonly Lazy<Analysis> analysis;

    public Project(
        Compilation compilation, ImmutableArray<MethodDeclarationSyntax> methods, OutputCache outputs, CancellationToken cancellation)
    {
        (this.compilation, this.methods) = (compilation, methods);
        var declarations = StableHash.Empty;

        // A project that never mentions LockPoint costs one search of its text.
        foreach (var tree in methods.IsEmpty && !compilation.UsesLockPoint(cancellation) ? [] : compilation.SyntaxTrees)
        {
            cancellation.ThrowIfCancellationRequested();
            trees[tree] = indexes.Count;
            indexes.Add(TreeIndex.Of(tree));
            declarations = StableHash.Mix(declarations, indexes[indexes.Count - 1].Declarations);
        }

        cache = outputs.For(compilation, declarations);
        analysis = new(() => new Analysis(compilation.AddSyntaxTrees(cache.Stubs ??= [.. Stubs()])));
    }

    public static bool IsWellFormedResource(INamedTypeSymbol type) =>
        type is { TypeKind: TypeKind.Class, IsStatic: false }
        && type.ResourceAttribute() is not null
        && ResourceShape.ProblemWithContainer(type) is null;

    public GeneratedFile? Transaction(MethodDeclarationSyntax declaration, CancellationToken cancellation)
    {
        var id = IdOf(declaration);
        var place = declaration.SyntaxTree.GetMappedLineSpan(declaration.Span, cancellation);
        var known = Current(id);
        if (known is not null && known.Place.Equals(place) && known.Plan?.Helpers.IsEmpty != false && !known.IsSplit)
        {
            return known.File;
        }

        var code = analysis.Value.Code;
        return code.Use(
            () =>
            {
                var method = EntryPointOwner(code.ModelOf(declaration.SyntaxTree), declaration);
                var output = known ?? Work(id, method);
                var file = method is null
                    ? Placeholder(code.ModelOf(declaration.SyntaxTree), declaration)
                    : TransactionEmitter.Emit(
                        code.ModelOf(Transactions.Declaration(method)!.SyntaxTree), method, output.Plan!, output.Summaries);
                var isSplit = declaration.Modifiers.Any(SyntaxKind.PartialKeyword)
                    || (method is not null && EntryPoints.Declared(method) is not null);
                return (cache.Outputs[id] = output with { File = file, Place = place, IsSplit = isSplit }).File;
            },
            cancellation);
    }

    /// <summary>The summaries of the methods that are not transactions, in one file for each source file that has any.</summary>
    public IEnumerable<GeneratedFile?> HelperSummaries(CancellationToken cancellation)
    {
        if (indexes.Count == 0)
        {
            return [];
        }

        var isLibrary = Summarizer.IsLibrary(compilation);
        var transactions = new HashSet<SyntaxNode>(methods);
        var candidates = cache.Candidates ??= new Candidates(compilation);
        var files = indexes.SelectMany(index => index.Members).Where(candidates.IsOfResource).Select(member => member.Syntax)
            .Union(isLibrary ? candidates.Among(indexes, withHolders: true) : [])
            .Where(member => !transactions.Contains(member))
            .Select(member => (member.SyntaxTree, Summaries: SummariesOf(member, cancellation)))
            .Where(entry => !entry.Summaries.IsEmpty)
            .GroupBy(entry => entry.SyntaxTree)
            .Select(file => Summarizer.File(file.Key, trees[file.Key], file.SelectMany(entry => entry.Summaries)));
        return isLibrary ? [Summarizer.Marker, .. files] : [.. files];
    }

    /// <summary>The other half of the declared entry point of a method that cannot have one.</summary>
    private static GeneratedFile? Placeholder(SemanticModel model, MethodDeclarationSyntax declaration) =>
        model.GetDeclaredSymbol(declaration) is { MethodKind: MethodKind.Ordinary } method
        && DeclaredEntry.Of(method) is { } entry
        && ResourceShape.ProblemWithContainer(method.ContainingType) is null
        && !entry.Syntax.ContainsDiagnostics
        && EntryPoints.BodiesOf(entry.Method).FirstOrDefault().Is(method)
        && Transactions.Problem(method) is not null
            ? EntryPointEmitter.Placeholder(method, entry)
            : null;

    /// <summary>The method, if it gets an entry point.</summary>
    private static IMethodSymbol? EntryPointOwner(SemanticModel model, MethodDeclarationSyntax declaration) =>
        model.GetDeclaredSymbol(declaration) is { } declared
        && (declared.PartialDefinitionPart ?? declared) is var method
        && method.Attribute("TransactionAttribute").IsWrittenIn(declaration)
        && declaration.Parent is TypeDeclarationSyntax
        && !declaration.ParameterList.ContainsDiagnostics
        && Transactions.Problem(method) is null
        && IsFirstOfItsSignature(method)
            ? method
            : null;

    /// <summary>Of two that are declared alike, the compiler reports the second.</summary>
    private static bool IsFirstOfItsSignature(IMethodSymbol method)
    {
        var siblings = method.ContainingType.GetMembers(method.Name);
        return siblings.Count(sibling => TransactionOptions.Of((sibling as IMethodSymbol) ?? method) is not null) == 1
            || siblings.First(sibling => sibling.Id() == method.Id()).Is(method);
    }

    private ImmutableArray<(string Id, string Text)> SummariesOf(MemberDeclarationSyntax member, CancellationToken cancellation)
    {
        var id = IdOf(member);
        return (Current(id) ?? analysis.Value.Code.Use(
            () =>
            {
                var procedures = Summarizer.ExportedBy(analysis.Value, member);
                var makers = procedures.SelectMany(procedure => Summarizer.MakersFor(analysis.Value, procedure));
                return cache.Outputs[id] = new Output(SourcesOf(id, procedures.Concat(makers)))
                {
                    Summaries =
                    [
                        .. procedures.Select(procedure => Summarizer.Summarize(analysis.Value, procedure)).OfType<(string, string)>(),
                        .. DeclarationFacts.Of(analysis.Value.Code.ModelOf(member.SyntaxTree).GetDeclaredSymbol(member) as IPropertySymbol),
                    ],
                };
            },
            cancellation)).Summaries;
    }

    private Output Work(MemberId id, IMethodSymbol? method)
    {
        if (method is null || analysis.Value.Code.ProcedureOf(method) is not { } procedure)
        {
            return new Output(SourcesOf(id, [])) { Plan = new Plan { LocksOnDemand = true } };
        }

        var output = new Output(SourcesOf(id, [procedure]));
        try
        {
            var plan = Planner.For(analysis.Value, procedure).Plan;
            return output with { Plan = plan, Summaries = [.. Summarizer.OfTransaction(analysis.Value, procedure, method)] };
        }
        catch (Exception error) when (Budget.IsExceeded(error))
        {
            return output with { Plan = Plan.OverBudget };
        }
    }

    private MemberId IdOf(SyntaxNode node) => new(trees[node.SyntaxTree], indexes[trees[node.SyntaxTree]].PositionOf(node));

    private long HashOf(MemberId member) => indexes[member.Tree].Members[member.Position].Hash;

    private Output? Current(MemberId id) =>
        cache.Outputs.TryGetValue(id, out var output) && output.Sources.All(source => HashOf(source.Member) == source.Hash)
            ? output
            : null;

    /// <summary>The member itself, and every member whose code it may run.</summary>
    private ImmutableArray<(MemberId, long)> SourcesOf(MemberId id, IEnumerable<Procedure> procedures)
    {
        var reached = new HashSet<Procedure>();
        foreach (var procedure in procedures)
        {
            reached.UnionWith(CallGraph.CalleesFirst(procedure, reached.Contains, out _));
        }

        var members = reached.Select(procedure => procedure.Syntax)
            .Where(syntax => syntax is not null && trees.ContainsKey(syntax.SyntaxTree))
            .Select(syntax => IdOf(syntax!))
            .Append(id);
        return [.. members.Where(member => member.Position >= 0).Distinct().Select(member => (member, HashOf(member)))];
    }

    /// <summary>Bodies bind only against a compilation in which resources implement their interface and entry points exist.</summary>
    private IEnumerable<SyntaxTree> Stubs()
    {
        static string Stub(Signature body) => $"{Spell.GeneratedCode} {body.EntryPoint(isAsync: false)} => throw null;";

        var byTree = methods.ToLookup(method => method.SyntaxTree);
        foreach (var tree in compilation.SyntaxTrees.Where(tree => byTree.Contains(tree) || indexes[trees[tree]].MarkedTypes.Count > 0))
        {
#pragma warning disable RS1030 // This is the generator, which has no analysis context to supply a model.
            var model = compilation.GetSemanticModel(tree);
#pragma warning restore RS1030
            var writer = new SourceWriter().Line("#nullable enable").Lines(Spell.Imports(tree.GetRoot(), model));
            var length = writer.ToString().Length;
            var resources = indexes[trees[tree]].MarkedTypes
                .Where(type => model.GetDeclaredSymbol(type) is { } symbol && IsWellFormedResource(symbol));
            foreach (var type in resources)
            {
                Spell.OpenContainers(writer, type, null, $": {ResourceEmitter.Interface}").CloseAll();
            }

            var owners = byTree[tree]
                .Select(declaration => (declaration, Method: EntryPointOwner(model, declaration)))
                .Where(entry => entry.Method is not null);
            foreach (var siblings in owners.GroupBy(entry => entry.declaration.Parent))
            {
                Spell.OpenContainers(writer, siblings.First().declaration, model)
                    .Lines(siblings.Select(entry => Stub(new Signature(entry.Method!, entry.declaration))))
                    .CloseAll();
            }

            if (writer.ToString() is var text && text.Length > length)
            {
                yield return CSharpSyntaxTree.ParseText(text, (CSharpParseOptions)tree.Options);
            }
        }
    }
}
