using Microsoft.CodeAnalysis.CSharp;
using static LockPoint.CodeFixes.Tests.Conversion.Converting;

namespace LockPoint.CodeFixes.Tests.Conversion;

public sealed class DifferenceTests
{
    private const string Others = """
        public class Job { public bool Done { get; set; } public void Finish() => Done = true; }
        public interface IStore { void Save(int value); int Load(); }
        public interface ILogger { void Log(string text); }
        public struct Pair { public int Left; public void Bump() => Left++; }
        """;

    [Theory]
    [InlineData("public void M() { lock (gate) Console.WriteLine(n++); }", "what 'Console.WriteLine(n++)' does")]
    [InlineData("public void M() { lock (gate) { n++; Save(); } } void Save() => File.Delete(\"x\");",
        "what 'File.Delete(\"x\")' does")]
    [InlineData("public void M(IStore store) { lock (gate) store.Save(n++); }", "what 'store.Save(n++)' does")]
    [InlineData("public event Action? Changed; public void M() { lock (gate) { n++; Changed?.Invoke(); } }",
        "neither lock nor undo")]
    [InlineData("public void M(Job job) { lock (gate) { n++; job.Finish(); } }", "what 'job.Finish()' does")]
    [InlineData("public void M(List<int> into) { lock (gate) into.Add(n++); }", "what 'into.Add(n++)' does")]
    [InlineData("public void M(int[] into) { lock (gate) into[0] = n++; }", "what 'into[0]' does")]
    [InlineData("static int all; public void M() { lock (gate) all += n++; }", "what 'all' does")]
    [InlineData("readonly Random random = new(); public void M() { lock (gate) n = random.Next(); }",
        "what 'random.Next()' does")]
    [InlineData("Pair pair; public void M() { lock (gate) pair.Bump(); }", "neither lock nor undo")]
    [InlineData("readonly Dictionary<int, List<int>> lists = new(); public void M() { lock (gate) lists[0].Add(1); }",
        "what 'lists[0].Add(1)' does")]
    [InlineData("public void M() { lock (gate) Interlocked.Increment(ref n); }", "neither lock nor undo")]
    [InlineData("public IEnumerable<int> M() { lock (gate) yield return n; }", "what 'yield return n;' does")]
    [InlineData("public int M() { var seen = new List<int>(); lock (gate) seen.Add(n); Console.Write(1); return seen[0]; }", "would repeat 'seen.Add(n)'")]
    [InlineData("public virtual int M() { var seen = new List<int>(); lock (gate) { seen.Add(n); return seen[0]; } }",
        "would repeat 'seen.Add(n)'")]
    [InlineData("public object SyncRoot => gate;", "'gate' is shared")]
    [InlineData("public bool M() => Monitor.TryEnter(gate);", "'gate' is shared")]
    [InlineData("public C(object shared) { gate = shared; }", "not a private lock")]
    [InlineData("readonly object other = new(); public void M() { lock (other) n--; }", "'other' may be a second lock")]
    [InlineData("public void M() => Reset(); void Reset() => n = 0;", "'n' is changed without the lock")]
    [InlineData("public int Open { get; set; } public void M() { lock (gate) Open++; }", "other code can change 'Open'")]
    [InlineData("List<int> list = []; public void M() { lock (gate) { list.Add(1); list = []; } }", "is replaced")]
    [InlineData("readonly List<int> list = []; public List<int> M() { lock (gate) { list.Add(1); return list; } }",
        "it brings CS0029")]
    [InlineData("public void M() { lock (gate) while (n == 0) Monitor.Wait(gate, 100); }", "no timeout")]
    [InlineData("public void M() { lock (gate) if (n == 0) Monitor.Wait(gate); }", "while loop")]
    [InlineData("public void M() { lock (gate) while (n == 0) { Monitor.Wait(gate); if (n < 0) return; } }", "while loop")]
    [InlineData("public void M() { lock (gate) { n++; while (n < 4) Monitor.Wait(gate); } }", "written before this wait")]
    [InlineData("public void M() { lock (gate) for (var i = 0; i < 2; i++) { while (n == 0) Monitor.Wait(gate); n--; } }",
        "written before this wait")]
    [InlineData("public void M() { lock (gate) { n++; W(); } } void W() { lock (gate) while (n < 4) Monitor.Wait(gate); }",
        "written before this wait")]
    [InlineData("public void M() { lock (gate) { var seen = n; while (n == seen) Monitor.Wait(gate); } }",
        "read before a wait")]
    [InlineData("public int M() { var times = 0; lock (gate) while (n == 0) { times++; Monitor.Wait(gate); } return times; }", "kept over a wait")]
    [InlineData("volatile bool stop; public void S() => stop = true; public void M() { lock (gate) while (n == 0 && !stop) Monitor.Wait(gate); }", "'stop' would not end")]
    [InlineData("public void M(Job job) { lock (gate) while (n == 0 && !job.Done) Monitor.Wait(gate); }",
        "'job.Done' would not end")]
    [InlineData("public void M(CancellationToken t) { lock (gate) if (!t.IsCancellationRequested) n++; }",
        "once 't' is cancelled")]
    [InlineData("\n#if NEVER\npublic void M() { lock (gate) n--; }\n#endif\n", "#if")]
    [InlineData("public void M() { lock (gate) W(n); } void W(int seen) { lock (gate) while (n == seen) Monitor.Wait(gate); }",
        "read before a wait")]
    [InlineData("public bool M() { lock (gate) { if (n == 0) return false; while (n > 0) Monitor.Wait(gate); return true; } }",
        "read before a wait")]
    [InlineData("class Inner(C c) { void M() { lock (c.gate) c.n--; } }", "a nested type")]
    [InlineData("readonly Dictionary<int, int> map = new([new(1, 2)]); public void M() { lock (gate) map[0] = 1; }", "fill it")]
    public async Task WhatWouldGoWrongIsRefusedWithItsReason(string members, string reason)
    {
        var project = ProjectOf(ClassWith(members), Others);

        var action = (await Offer(project))!;

        Assert.StartsWith("Cannot convert to LockPoint: ", action.Title);
        Assert.Contains(reason, action.Title);
        Assert.Equal(ClassWith(members), await (await action.Apply(project)).Text());
    }

    [Theory]
    [InlineData("public void M() { lock (gate) { n++; if (n > 3) throw new InvalidOperationException(); } }",
        "undo the writes")]
    [InlineData("public void M() { lock (gate) { n++; Check(); } } void Check() => ArgumentOutOfRangeException.ThrowIfZero(n);", "undo the writes")]
    [InlineData("public void M(Func<int> make) { lock (gate) n = make(); }", "'make()' may now run again")]
    [InlineData("public void M(IStore store) { lock (gate) n = store.Load(); }", "'store.Load()' may now run again")]
    [InlineData("public void M(ILogger log) { lock (gate) { n++; log.Log(\"up\"); } }", "may now run again")]
    [InlineData("public void M(IEnumerable<int> all) { lock (gate) n += all.Sum(); }", "'all' may now run again")]
    [InlineData("readonly int[] cells = new int[4]; public void M(int i) { lock (gate) cells[i]++; }", "a bad index")]
    [InlineData("Job? job; public void M(Job next) { lock (gate) job = next; }", "it brings LP0003")]
    [InlineData("public void M() { lock (gate) { if (n < 0) throw new IOException(); while (n == 0) Monitor.Wait(gate); } }",
        "run again after each wait")]
    [InlineData("public int M(string s) { lock (gate) try { return int.Parse(s); } finally { n++; } }", "undo this write too")]
    public async Task WhatMayDifferIsSaid(string members, string caveat)
    {
        var project = ProjectOf(ClassWith(members), Others);

        var action = (await Offer(project))!;

        Assert.StartsWith("Convert to LockPoint (", action.Title);
        Assert.Contains(caveat, action.Title);
        Assert.Contains("[Transaction]", await (await action.Apply(project)).Text());
    }

    [Theory]
    [InlineData("", "Convert to LockPoint (line 1: code in another solution that locks the object will exclude nothing)")]
    [InlineData("class User { void M(C c) { lock (c) c.Up(); } }",
        "Cannot convert to LockPoint: line 1 of File1.cs: other code locks the object too")]
    public async Task AnObjectThatIsItsOwnLockMayBeLockedByOthers(string other, string title) =>
        Assert.Equal(title,
            (await Offer(ProjectOf("public class C { int n; public int Up() { lock (this) return ++n; } }", other)))!.Title);

    [Fact]
    public async Task AnOlderLanguageIsNamedAsTheReason() => Assert.EndsWith(
        "need C# 13", (await Offer(
            ProjectOf(ClassWith("")).WithParseOptions(new CSharpParseOptions(LanguageVersion.CSharp12))))!.Title);

    [Fact]
    public async Task NothingIsOfferedWithNoLockOrWithoutLockPoint()
    {
        Assert.Null(await Offer(ProjectOf("public class C { int n; public int Up() => ++n; }")));
        Assert.Null(await Offer(
            ProjectOf(ClassWith("")).WithMetadataReferences(Basic.Reference.Assemblies.Net100.References.All)));
    }

    private static string ClassWith(string members) =>
        $"public class C {{ readonly object gate = new(); int n; public int Up() {{ lock (gate) return ++n; }} {members} }}";
}
