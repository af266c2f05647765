using LockPoint.Checker.CodeFixes;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using static LockPoint.Checker.Tests.Checking;

namespace LockPoint.Checker.Tests;

/// <summary>A case is a diff of a method's body. One with no changed line asserts that no fix is offered.</summary>
public sealed class FixTests
{
    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public Task AReleaseMovesIntoAFinally(string newLine) => Fixes("""
          await gate.WaitAsync(token);
        - // The slow part.
        - await work();
        - gate.Release();
        + try
        + {
        +     // The slow part.
        +     await work();
        + }
        + finally
        + {
        +     gate.Release();
        + }
          await work();
        """, newLine);

    [Fact]
    public Task AnEarlyReturnMovesIntoTheTry() => Fixes("""
          await gate.WaitAsync();
        - if (flag) return;
          try
          {
        +     if (flag) return;
              await work();
          }
          finally
          {
              gate.Release();
          }
        """);

    [Fact]
    public Task AReleaseBeforeAnEarlyReturnGoes() => Fixes("""
          await gate.WaitAsync();
        - if (flag)
        - {
        -     gate.Release();
        -     return;
        - }
        - await work();
        - gate.Release();
        + try
        + {
        +     if (flag)
        +     {
        +         return;
        +     }
        +     await work();
        + }
        + finally
        + {
        +     gate.Release();
        + }
        """);

    [Fact]
    public Task CodeAfterAnEarlyReleaseIsNotMovedUnderTheLock() => Fixes("""
          await gate.WaitAsync();
          if (flag)
          {
              gate.Release();
              await work();
              return;
          }
          await work();
          gate.Release();
        """);

    [Fact]
    public Task ALocalThatIsUsedLaterIsDeclaredBeforeTheTry() => Fixes("""
          await gate.WaitAsync();
        - var answer = await Task.FromResult(flag);
        - gate.Release();
        + bool answer;
        + try
        + {
        +     answer = await Task.FromResult(flag);
        + }
        + finally
        + {
        +     gate.Release();
        + }
          Console.Write(answer);
        """);

    [Fact]
    public Task AWaitMovesAboveItsTry() => Fixes("""
        + await gate.WaitAsync(token);
          try
          {
        -     await gate.WaitAsync(token);
              await work();
          }
          finally
          {
              gate.Release();
          }
        """);

    [Fact]
    public Task AHandlerGoesOnCatchingWhatTheWaitThrows() => Fixes("""
          try
          {
              await gate.WaitAsync(token);
        -     await work();
        +     try
        +     {
        +         await work();
        +     }
        +     finally
        +     {
        +         gate.Release();
        +     }
          }
          catch (OperationCanceledException)
          {
          }
        - finally
        - {
        -     gate.Release();
        - }
        """);

    [Fact]
    public Task TheRestOfAFinallyStillRunsWhenTheWaitThrows() => Fixes("""
          try
          {
              await gate.WaitAsync(token);
        -     await work();
        +     try
        +     {
        +         await work();
        +     }
        +     finally
        +     {
        +         gate.Release();
        +     }
          }
          finally
          {
        -     gate.Release();
              Console.Write(flag);
          }
        """);

    [Fact]
    public Task TheModeThatIsHeldIsReleased() => Fixes("""
          table.EnterReadLock();
          try { Console.Write(flag); }
        - finally { table.ExitWriteLock(); }
        + finally { table.ExitReadLock(); }
        """);

    [Fact]
    public Task AnIgnoredTimeoutHasNoMechanicalFix() => Fixes("""
          await gate.WaitAsync(100);
          try { await work(); }
          finally { gate.Release(); }
        """);

    private static async Task Fixes(string diff, string newLine = "\n")
    {
        string Version(char without) => $$"""
            public class Example
            {
                readonly SemaphoreSlim gate = new(1, 1);
                readonly ReaderWriterLockSlim table = new();

                public async Task Run(Func<Task> work, bool flag, CancellationToken token)
                {
            {{string.Join('\n', diff.Split('\n').Where(line => line[0] != without).Select(line => "        " + line[2..]))}}
                }
            }
            """.ReplaceLineEndings(newLine);

        using var workspace = new AdhocWorkspace();
        var document = workspace.AddProject("Example", LanguageNames.CSharp).WithParseOptions(Language)
            .AddMetadataReferences(References)
            .WithCompilationOptions(new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary))
            .AddDocument("Usings.cs", Usings).Project.AddDocument("Example.cs", Version('+'));
        var found = Assert.Single(await Check((await document.Project.GetCompilationAsync())!));
        var actions = new List<CodeAction>();
        Fixer fixer = found.Id == "LP6001" ? new LeftHeldFixer() : new NotHeldFixer();

        await fixer.RegisterCodeFixesAsync(new CodeFixContext(document, found, (action, _) => actions.Add(action), default));

        foreach (var action in actions)
        {
            document = (await action.GetOperationsAsync(default)).OfType<ApplyChangesOperation>()
                .Single().ChangedSolution.GetDocument(document.Id)!;
            Assert.Empty(await Check((await document.Project.GetCompilationAsync())!));
        }

        var text = (await document.GetTextAsync()).ToString();
        Assert.True(Version('-') == text, text);
    }
}
