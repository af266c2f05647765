using System.Collections.Concurrent;
using LockPoint.Analyzers.Flow.Index;
using LockPoint.Analyzers.Generator.Emit;
using LockPoint.Analyzers.Planning;

namespace LockPoint.Analyzers.Generator;

/// <summary>A member, by its file's and its own position.</summary>
internal readonly record struct MemberId(int Tree, int Position);

/// <summary>What was worked out for one member, and the texts that it was worked out from.</summary>
internal sealed record Output(ImmutableArray<(MemberId Member, long Hash)> Sources)
{
    public Plan? Plan { get; init; }

    public ImmutableArray<(string Id, string Text)> Summaries { get; init; } = [];

    /// <summary>The file, which also depends on where the member starts.</summary>
    public GeneratedFile? File { get; init; }

    public FileLinePositionSpan Place { get; init; }

    /// <summary>Whether the file depends on the text of a second declaration too, and so is written anew each time.</summary>
    public bool IsSplit { get; init; }
}

/// <summary>Keeps outputs from one run of the generator to the next, for as long as no declaration changes.</summary>
internal sealed class OutputCache
{
    private Generation? current;

    public Generation For(Compilation compilation, long declarations)
    {
        var known = current;
        return known is not null
            && known.Declarations == declarations
            && known.Options.Equals(compilation.Options)
            && known.References.SequenceEqual(compilation.ExternalReferences)
            ? known
            : current = new Generation(declarations, compilation.Options, compilation.ExternalReferences);
    }

    internal sealed record Generation(long Declarations, CompilationOptions Options, ImmutableArray<MetadataReference> References)
    {
        public ConcurrentDictionary<MemberId, Output> Outputs { get; } = new();

        /// <summary>The declarations that the generator will add, without their bodies.</summary>
        public ImmutableArray<SyntaxTree>? Stubs { get; set; }

        public Candidates? Candidates { get; set; }
    }
}
