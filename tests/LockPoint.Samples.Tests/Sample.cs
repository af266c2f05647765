using System.Reflection;

namespace LockPoint.Samples.Tests;

/// <summary>Where a sample's source and its built program are.</summary>
internal sealed class Sample(string folder, string assembly)
{
    public string Folder { get; } = Path.Combine(FromTheBuild("RepositoryRoot"), "samples", folder);

    public string Program => Path.Combine(Folder, FromTheBuild("SampleOutput"), $"{assembly}.dll");

    private static string FromTheBuild(string key) => typeof(Sample).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(metadata => metadata.Key == key).Value!;
}
