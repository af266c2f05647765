namespace LockPoint.Package.Tests;

[Collection(nameof(Feed))]
public sealed class EditorTests(Feed feed)
{
    [Fact]
    public Task ADiagnosticComesAndGoesWithUnsavedEdits() =>
        ComesAndGoes(new Consumer(feed, "Edited").Write("Bank.cs", Sources.Bank), Sources.Mended, Sources.Broken, "LP1001 on line 10");

    [Fact]
    public Task SoDoesOneOfTheCheckers() => ComesAndGoes(
        new Consumer(feed, "Checked", package: "LockPoint.Checker"), CheckerTests.Mended, CheckerTests.Leaking, "LP6001 on line 7");

    private static async Task ComesAndGoes(Consumer project, string mended, string broken, string problem)
    {
        project.Write("Auditor.cs", mended);
        File.Copy(Path.Combine(BuildFacts.RepositoryRoot, ".config", "dotnet-tools.json"), Path.Combine(Directory.CreateDirectory(project.PathOf(".config")).FullName, "dotnet-tools.json"));
        (await project.Dotnet("tool", "restore")).Succeeded();
        (await project.Dotnet("restore")).Succeeded();
        using var server = new Command(project.Folder, "dotnet", "tool", "run", "csharp-ls");
        var editor = new LanguageClient(server, new { analyzersEnabled = true, useMetadataUris = true });
        var (uri, version) = (new Uri(project.PathOf("Auditor.cs")).AbsoluteUri, 1);
        await editor.Request("initialize", new
        {
            processId = Environment.ProcessId,
            rootUri = new Uri(project.Folder).AbsoluteUri,
            capabilities = new { workspace = new { configuration = true }, textDocument = new { diagnostic = new { } } },
        });
        await editor.Notify("initialized", new { });
        await editor.Notify("textDocument/didOpen", new { textDocument = new { uri, languageId = "csharp", version, text = mended } });

        async Task<string[]> ProblemsAfterTyping(string text)
        {
            const int Warning = 2;
            await editor.Notify("textDocument/didChange", new { textDocument = new { uri, version = ++version }, contentChanges = new[] { new { text } } });
            var report = await editor.Request("textDocument/diagnostic", new { textDocument = new { uri } });
            return [.. report!["items"]!.AsArray().Where(item => (int)item!["severity"]! <= Warning).Select(item => $"{item!["code"]} on line {(int)item["range"]!["start"]!["line"]! + 1}")];
        }

        Assert.Empty(await ProblemsAfterTyping(mended));
        Assert.Equal([problem], await ProblemsAfterTyping(broken));
        Assert.Empty(await ProblemsAfterTyping(mended));
    }
}
