using System.Reflection;

namespace LockPoint.Analyzers.Model;

/// <summary>Where each rule's page is.</summary>
internal static class HelpLinks
{
    /// <summary>
    /// Where the repository can be browsed, if the build was told. Otherwise a link is a path within the repository and
    /// the package.
    /// </summary>
    private static readonly string DocumentationRoot = typeof(HelpLinks).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>()
        .FirstOrDefault(metadata => metadata.Key == "DocumentationRoot")?.Value ?? "";

    public static string To(string id) => $"{DocumentationRoot}docs/rules/{id}.md";
}
