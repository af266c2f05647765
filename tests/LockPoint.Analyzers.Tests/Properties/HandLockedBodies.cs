namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Random bodies with lock calls. They follow the shape of a correct method, and stray from it now and then.</summary>
internal sealed class HandLockedBodies(Dice dice)
{
    public const string Parameters = "Cell a, Cell b, Cell busy, Box x, Box y, Cell[] cells, Twig root, Store s, bool p, bool q, int n";

    public const string Helpers = """
        static void Take(Transaction tx, Cell cell, LockMode mode) => tx.Lock(cell, mode);
        static void Drop(Transaction tx, Cell cell) => tx.Unlock(cell);
        static void DropIf(Transaction tx, Cell cell, bool drop) { if (drop) tx.Unlock(cell); }
        static void DropAtDepth(Transaction tx, Cell cell, int depth) { if (depth > 0) DropAtDepth(tx, cell, depth - 1); else tx.Unlock(cell); }
        static void Bump(Transaction tx, Cell cell) => cell.N++;
        static int Peek(Cell cell) => cell.N;
        static void FailIf(bool fails) { if (fails) throw new FormatException(); }
        static void Now(Action work) => work();
        static Twig Down(Transaction tx, Twig node) { var next = node.L!; tx.Lock(next, Exclusive); tx.Unlock(node); return next; }
        """;

    private static readonly string[] Conditions = ["p", "!p", "q", "p && q", "p || q", "n > 0", "n == 1", "n <= 1"];
    private int names;

    public string TwoPhase()
    {
        var subjects = Enumerable.Range(0, 1 + dice.Below(3)).Select(_ => (Name: dice.Pick("a", "b", "c", "x", "y", "x.Shelf", "cells", "busy", "s.Table"), When: dice.Percent(30) ? dice.Pick(Conditions) : null, Writes: dice.Percent(50)))
            .DistinctBy(subject => subject.Name).ToList();
        List<string> lines =
        [
            .. subjects.Select(subject => Under(subject.When, Acquire(subject.Name, subject.Writes))),
            .. subjects.Where(_ => dice.Percent(70)).Select(subject => Under(subject.When, Use(subject.Name, subject.Writes))),
            .. subjects.Where(_ => dice.Percent(70)).Reverse().SelectMany(subject => new[] { Under(subject.When, Release(subject.Name)), dice.Percent(25) ? Use(dice.Pick(subjects).Name, writes: false) : "" }),
        ];
        Stray(lines, () => dice.Pick("(a, b) = (b, a);", "c = b;", "p = !p;", "if (q) return;", "FailIf(p && n == 2);", Use(dice.Pick("a", "b", "y", "cells"), dice.Percent(50)), Release(dice.Pick("a", "b", "x"))));
        return $"var c = {dice.Pick("a", "q ? a : b")}; var got = false; {string.Join(" ", lines)}";
    }

    public string Tree()
    {
        List<string> lines = [dice.Percent(80) ? "tx.Lock(u, Exclusive);" : "u.N++;", .. Enumerable.Range(0, 1 + dice.Below(4)).Select(_ => dice.Pick(
            $"v = u.{dice.Pick("L", "R")}!; tx.Lock(v, Exclusive); tx.Unlock(u); u = v;",
            "v = (p ? u.L : u.R)!; v.N++; tx.Unlock(u); u = v;",
            $"for (var i{++names} = 0; i{names} < n; i{names}++) {{ v = u.R!; tx.Lock(v, Exclusive); tx.Unlock(u); u = v; }}",
            "w = u.R!; tx.Lock(w, Exclusive); w.N++; tx.Unlock(w);",
            "w = u.L!; tx.Lock(w, Exclusive);",
            "(u.L, u.R) = (u.R, u.L);",
            Under(dice.Pick(Conditions), "u = Down(tx, u);"),
            "u.N++;"))];
        Stray(lines, () => dice.Pick("tx.Unlock(u);", "tx.Lock(w, Exclusive);", "root.N++;", "v.N++;", "u = w;", "tx.Lock(u.L!, Exclusive);", "if (q) return;"));
        return $"Twig u = root, v = root, w = root; {string.Join(" ", lines)}";
    }

    private static string Under(string? condition, string statements) => condition is null ? statements : $"if ({condition}) {{ {statements} }}";

    private void Stray(List<string> lines, Func<string> extra)
    {
        while (dice.Percent(45))
        {
            var at = dice.Below(lines.Count);
            var other = dice.Below(lines.Count);
            switch (dice.Below(6))
            {
                case 0:
                    (lines[at], lines[other]) = (lines[other], lines[at]);
                    break;
                case 1:
                    lines[at] = Under(dice.Pick(Conditions), lines[at]);
                    break;
                case 2:
                    lines[at] = $"for (var k{++names} = n; k{names} > 0; k{names}--) {{ {lines[at]} }}";
                    break;
                case 3 when at != other:
                    (lines[at], lines[other]) = (dice.Percent(50) ? $"try {{ FailIf(q); }} catch (FormatException) {{ {lines[at]} }}" : $"try {{ FailIf(q); }} finally {{ {lines[at].Replace("return;", ";", StringComparison.Ordinal)} }}", lines[other]);
                    break;
                default:
                    lines.Insert(at, extra());
                    break;
            }
        }
    }

    private string Acquire(string name, bool writes)
    {
        var mode = writes ? dice.Pick("Exclusive", "Exclusive", "Update") : dice.Pick("Shared", "Shared", "Update");
        var intention = dice.Percent(90) && mode != "Shared" ? "IntentionExclusive" : dice.Pick("IntentionShared", "IntentionShared", "SharedIntentionExclusive", "Exclusive");
        return name switch
        {
            "busy" => $"got = tx.TryLock(busy, {mode});",
            "s.Table" => dice.Pick($"s.Table.LockKey(tx, n, {mode});", $"s.Table.LockKey(tx, 10, {mode}); s.Table.LockKey(tx, n, {mode});", $"tx.Lock(s.Table, {mode});", Use(name, writes)),
            "x" or "y" when dice.Percent(20) => $"tx.LockAll([x, y], {mode});",
            "cells" => dice.Pick($"foreach (var e in cells) tx.Lock(e, {mode});", $"for (var j = 0; j < cells.Length; j++) Take(tx, cells[j], {mode});"),
            "x.Shelf" => $"tx.Lock(x.Shelf.Shop, {intention}); tx.Lock(x.Shelf, {mode});",
            "x" or "y" when dice.Percent(20) => Use(name, writes),
            "x" or "y" => $"tx.Lock({name}.Shelf.Shop, {intention}); tx.Lock({name}.Shelf, {intention}); tx.Lock({name}, {mode});",
            _ => dice.Pick($"tx.Lock({name}, {mode});", $"Take(tx, {name}, {mode});", $"Now(() => tx.Lock({name}, {mode}));", Use(name, writes)),
        };
    }

    private string Use(string name, bool writes) => name switch
    {
        "busy" => $"if (got) {{ _ = busy.N; }}",
        "s.Table" => writes ? dice.Pick("s.Table[n] = 1;", "s.Table.Remove(10);") : dice.Pick("s.Table.ContainsKey(n);", "_ = s.Table.Sum(pair => pair.Value);"),
        "cells" => writes ? "foreach (var e in cells) e.N++;" : dice.Pick("_ = cells.Sum(e => e.N);", "_ = cells.Sum(Peek);"),
        "x.Shelf" => writes ? "x.N = 1;" : "_ = x.Shelf.Load + x.N;",
        "x" or "y" => writes ? dice.Pick($"{name}.N++;", $"tx.Upgrade({name}); {name}.N++;") : $"_ = {name}.N;",
        _ => writes ? dice.Pick($"{name}.N++;", $"Bump(tx, {name});", $"tx.Upgrade({name}); {name}.N = 1;") : dice.Pick($"_ = {name}.N;", $"Peek({name});"),
    };

    private string Release(string name) => name switch
    {
        "busy" => dice.Percent(75) ? "if (got) { tx.Unlock(busy); }" : "tx.Unlock(busy);",
        "s.Table" => dice.Pick("tx.Unlock(s.Table);", "tx.Downgrade(s.Table);"),
        "cells" => "foreach (var e in cells) tx.Unlock(e);",
        "x.Shelf" => dice.Pick("tx.Unlock(x.Shelf);", "tx.Downgrade(x.Shelf);", "tx.Unlock(x.Shelf); tx.Unlock(x.Shelf.Shop);"),
        "x" or "y" => dice.Pick($"tx.Unlock({name});", $"tx.Unlock({name}); tx.Unlock({name}.Shelf); tx.Unlock({name}.Shelf.Shop);", $"tx.Downgrade({name}); tx.Downgrade({name}.Shelf, IntentionShared);"),
        _ => dice.Pick($"tx.Unlock({name});", $"Drop(tx, {name});", $"tx.Downgrade({name});", $"DropIf(tx, {name}, q);", $"DropAtDepth(tx, {name}, n);"),
    };
}
