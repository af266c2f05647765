using System.Runtime.CompilerServices;

namespace LockPoint.Analyzers.Model;

/// <summary>Tells the projects that only reference the package, and so need no analysis, from those that use it.</summary>
internal static class Compilations
{
    private static readonly ConditionalWeakTable<SyntaxTree, object> Mentions = new();

    /// <summary>Whether the project could declare or touch a resource at all.</summary>
    public static bool UsesLockPoint(this Compilation compilation, CancellationToken cancellation)
    {
        bool MentionsLockPoint(SyntaxTree tree) =>
            (bool)Mentions.GetValue(tree, tree => MayNameLockPoint(tree.GetText(cancellation).ToString()));

        return (compilation.SyntaxTrees.Any(MentionsLockPoint) || compilation.UserAssemblies().Any())
            && (compilation.ReferencedAssemblyNames.Any(reference => reference.Name == "LockPoint")
                || compilation.GetTypeByMetadataName("LockPoint.TransactionAttribute") is not null);
    }

    public static IEnumerable<IAssemblySymbol> UserAssemblies(this Compilation compilation) =>
        compilation.SourceModule.ReferencedAssemblySymbols.Where(Symbols.RefersToLockPoint);

    /// <summary>An identifier may spell its letters with escapes.</summary>
    private static bool MayNameLockPoint(string text) => text.Contains("LockPoint") || text.Contains(@"\u00") || text.Contains(@"\U000000");
}
