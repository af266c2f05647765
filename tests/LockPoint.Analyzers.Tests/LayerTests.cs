using LockPoint.Analyzers.Tests.Harness;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace LockPoint.Analyzers.Tests;

/// <summary>Each folder of the runtime names only those in the layers below it, so none name each other in a circle.</summary>
public class LayerTests
{
    private static readonly string[][] Layers =
    [
        ["Locking", "Exceptions"], ["Annotations"], ["Resources", "History"], ["Undo"], ["Transactions"],
        ["Protocols", "Participants"], ["Schemes", "Observing"], ["Api", "Accesses"], ["Collections"], ["CompilerServices"],
    ];

    [Fact]
    public void EachFolderNamesOnlyTheLayersBelowIt() => Assert.Empty(Breaches(Sources()));

    [Fact]
    public void ANameThatLeadsUpIsFound() => Assert.Equal(
        ["Transactions/Odd.cs names Protocols: TreeLocking"],
        Breaches(Sources().Append(Parse("Transactions/Odd.cs", "class Odd { LockPoint.Protocols.TreeLocking? Tree { get; } }"))));

    private static IEnumerable<SyntaxTree> Sources()
    {
        var root = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(root.FullName, "Analyzers.sln")))
        {
            root = root.Parent!;
        }

        var runtime = Path.Combine(root.FullName, "src", "LockPoint");
        return Directory.EnumerateFiles(runtime, "*.cs", SearchOption.AllDirectories)
            .Select(file => Parse(Path.GetRelativePath(runtime, file).Replace('\\', '/'), File.ReadAllText(file)))
            .Where(tree => FolderOf(tree) is not ("obj" or "bin"));
    }

    private static SyntaxTree Parse(string path, string text) => CSharpSyntaxTree.ParseText(text, new(LanguageVersion.Preview), path);

    private static string FolderOf(SyntaxTree tree) => tree.FilePath.Split('/')[0];

    private static int LayerOf(SyntaxTree tree) => Array.FindIndex(Layers, layer => layer.Contains(FolderOf(tree))) is >= 0 and var layer
        ? layer
        : throw new InvalidOperationException($"{tree.FilePath} is in no layer.");

    private static List<string> Breaches(IEnumerable<SyntaxTree> sources)
    {
        const string Usings = """
            global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
            global using System.Threading; global using System.Threading.Tasks;
            """;
        var platform = Build.Input([]).References.Where(reference => !reference.Display!.Contains("LockPoint.dll", StringComparison.Ordinal));
        var compilation = CSharpCompilation.Create(
            "Runtime", sources.Append(Parse("Locking/Usings.cs", Usings)), platform, new(OutputKind.DynamicallyLinkedLibrary));
        return
        [
            .. (from tree in compilation.SyntaxTrees
                let model = compilation.GetSemanticModel(tree)
                from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
                let symbol = model.GetSymbolInfo(name).Symbol
                where symbol is not (null or INamespaceSymbol)

                // A type in several parts stands where its lowest does, and each member where it is declared.
                let home = symbol.DeclaringSyntaxReferences.Select(part => part.SyntaxTree).MinBy(LayerOf)
                where home is not null && FolderOf(home) != FolderOf(tree) && LayerOf(home) >= LayerOf(tree)
                select $"{tree.FilePath} names {FolderOf(home)}: {symbol.Name}").Distinct(),
        ];
    }
}
