using System.Reflection;

namespace LockPoint.Package.Tests.Harness;

/// <summary>What the test project's own build knew.</summary>
internal static class BuildFacts
{
    public static string RepositoryRoot => Get();

    public static string SharedPackages => Get();

    public static string OlderCompiler => Get();

    private static string Get([System.Runtime.CompilerServices.CallerMemberName] string key = "") =>
        typeof(BuildFacts).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(metadata => metadata.Key == key).Value!;
}
