namespace LockPoint.CompilerBenchmarks;

/// <summary>Methods whose paths, names or queries multiply. The analyzer's tests compile them too.</summary>
internal static class HardMethods
{
    private const string Model = """
        using System;
        using System.Collections.Generic;
        using System.Linq;
        using LockPoint;

        [Resource] public partial class Purse { [Guarded] public partial int Coins { get; set; } }
        public record Ware(string Name, int Price);

        """;

    public static Dictionary<string, string> All { get; } = new()
    {
        ["30 optional filters"] = Method(
            "Purse purse, Ware[] all, int?[] limits",
            "purse.Coins--; IEnumerable<Ware> found = all;"
            + Each(30, i => $"if (limits[{i}] is {{ }} limit{i}) found = found.Where(ware => ware.Price != limit{i});")
            + "return found.Count();"),
        ["a chain of 50 LINQ operators"] = Method(
            "Purse[] purses",
            "return purses" + Each(50, i => i % 2 == 0 ? $".Where(purse => purse.Coins != {i})" : ".OrderBy(purse => purse.Coins)") + ".Count();"),
        ["a composite of 20 overriding classes"] = Method("Rule rule", "return rule.Apply(tx);")
            + "abstract class Rule { public abstract int Apply(Transaction tx); }"
            + Each(20, i => $"class Rule{i}(Rule left, Rule right, Purse purse) : Rule "
                + "{ public override int Apply(Transaction tx) => left.Apply(tx) + right.Apply(tx) + purse.Coins; }"),
        ["a hand-locked switch of 40 cases"] = Method(
            "int kind, " + string.Join(", ", Enumerable.Range(0, 40).Select(i => $"Purse purse{i}")),
            "switch (kind) {" + Each(40, i => $"case {i}: tx.Lock(purse{i}, LockMode.Exclusive); break;") + "}"
            + "switch (kind) {" + Each(40, i => $"case {i}: purse{i}.Coins++; break;") + "} return kind;",
            "InferLocks = false"),
        ["a hand-locked switch of 40 cases in a loop"] = Method(
            "int[] kinds, " + string.Join(", ", Enumerable.Range(0, 40).Select(i => $"Purse purse{i}")),
            "foreach (var kind in kinds) switch (kind) {"
            + Each(40, i => $"case {i}: tx.Lock(purse{i}, LockMode.Exclusive); purse{i}.Coins++; break;") + "} return 0;",
            "InferLocks = false"),
    };

    private static string Each(int count, Func<int, string> line) => string.Concat(Enumerable.Range(0, count).Select(i => $"{line(i)}\n"));

    private static string Method(string parameters, string body, string options = "") =>
        $"{Model}partial class Hard {{ [Transaction({options})] internal int Run(Transaction tx, {parameters}) {{\n{body}\n}} }}\n";
}
