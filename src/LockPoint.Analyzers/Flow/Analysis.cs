using LockPoint.Analyzers.Flow.Footprints;
using LockPoint.Analyzers.Flow.Sharing;
using LockPoint.Analyzers.Flow.Solving;

namespace LockPoint.Analyzers.Flow;

/// <summary>What the analyzer and the generator both know about one compilation, computed on demand.</summary>
internal sealed class Analysis
{
    private readonly Dictionary<Root, Verdict?> verdicts = [];

    public Analysis(Compilation compilation)
    {
        Code = new CodeBase(compilation);
        Footprints = new FootprintCache(Code);
        Usages = new UsageCache(Code);
        Stored = new StoredCode(this);
    }

    public CodeBase Code { get; }

    public FootprintCache Footprints { get; }

    public UsageCache Usages { get; }

    public StoredCode Stored { get; }

    /// <summary>Null if no path can break a rule, so that none had to be followed.</summary>
    public Verdict? VerdictOn(Root root)
    {
        if (!verdicts.TryGetValue(root, out var verdict))
        {
            var isNeeded = Solver.IsNeeded(root, Footprints.Of(root.Procedure));
            verdicts[root] = verdict = isNeeded ? Solver.Solve(Code, Footprints, root) : null;
        }

        return verdict;
    }
}
