namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Random bodies with no lock calls, in which the generator must find its own way. Each keeps a running result in <c>sum</c>.</summary>
internal sealed class PlainBodies(Dice dice)
{
    public const string Parameters = "Cell a, Cell? b, Box x, Box y, Cell[] cells, Twig root, GuardedDictionary<int, int> map, GuardedSortedDictionary<int, int> book, List<int> log, bool p, int n";

    public const string Helpers = """
        static int Peek(Cell cell) => cell.N;
        static void Move(Transaction tx, Box from, Box to) { if (from.N > 0) { from.N--; to.N++; } }
        static Cell Either(Cell first, Cell second, bool which) => which ? first : second;
        static int Total(Cell[] all) { var total = 0; foreach (var cell in all) total += cell.N; return total; }
        [RequiresLock(nameof(cell), Exclusive)] static void Triple(Cell cell) => cell.N = cell.N * 3 % 101;
        static int Leftmost(Twig node) => node.L is null ? node.N : Leftmost(node.L);
        """;

    private int names;
    private int depth;
    private bool isAsync;
    private bool namesAllOnEntry;

    public string TwoPhase(bool isAsync, bool namesAllOnEntry)
    {
        (this.isAsync, this.namesAllOnEntry) = (isAsync, namesAllOnEntry);
        return $"var sum = 0; var c = a; {dice.Repeat(2, 6, Statement)} end: return sum;";
    }

    public string Tree(bool isAsync) => $"var sum = 0; var u = root; Twig? above = null; {dice.Repeat(1, 4, () => dice.Pick(
        "u.N = (u.N + n) % 97;",
        "sum += u.N; log.Add(sum);",
        "if (u.L is null) return sum; above = u; u = u.L;",
        "above = u; u = (p ? u.L : u.R) ?? u;",
        $"for (var i{++names} = 0; i{names} < n; i{names}++) {{ var next = u.N % 2 == 0 ? u.L : u.R; if (next is null) break; above = u; u = next; sum += u.N; }}",
        $"{{ var at = u; while (at != null && at.N != n) at = at.N > 50 ? at.L : at.R; if (at is null) return -1; u = at; above = null; }}",
        "if (above != null) above.N++;",
        "(u.L, u.R) = (u.R, u.L);",
        "{ if (u.L is { R: { } pivot } top) { top.R = pivot.L; pivot.L = top; u.L = pivot; } }",
        "if (n == 1) u.R = new Twig { N = n, R = u.R };",
        "{ if (n == 2 && u.R is { L: null } gone) { u.R = gone.R; sum += gone.N; } }",
        "if (sum % 7 == 3) throw new FormatException();",
        isAsync ? "await Task.Yield();" : "log.Add(n);"))} return sum{dice.Pick("", "", " + Leftmost(u)")};";

    private string Cell() => namesAllOnEntry
        ? dice.Pick("a", "a", "b!", "c", "cells[n]", "(p ? a : c)", "Either(a, c, p)")
        : dice.Pick("a", "a", "b!", "c", "c", "cells[n]", "(p ? a : c)", "Either(a, c, p)", "cells[Math.Abs(sum) % 2]");

    private string Place() => dice.Percent(50) ? $"{Cell()}.N" : dice.Percent(60) ? dice.Pick("x.N", "y.N", "x.Shelf.Load") : $"{Table()}[{Key()}]";

    private string Table() => dice.Pick("map", "book");

    private string Key() => namesAllOnEntry ? dice.Pick("n", "1", "3") : dice.Pick("n", "1", "3", "Math.Abs(sum) % 3");

    private string Value() => dice.Pick(Place(), Place(), "n", "sum", $"Peek({Cell()})", "(b?.N ?? 7)", $"(p ? {Place()} : 1)", "Total(cells)", "cells.Sum(e => e.N)", $"10 / ({Place()} % 5)",
        dice.Pick($"{Table()}.Count", "book.Range(n, 2).Count", $"{Table()}.Sum(pair => pair.Value)", $"{Table()}.GetValueOrDefault({Key()})"));

    private string Condition() => dice.Pick("p", "b is null", $"{Value()} % 2 == 0", $"p && {Place()} > 3", $"{Cell()} is {{ N: > 4 }}");

    private string Nested(bool mayBeBare = true)
    {
        depth++;
        var text = mayBeBare && dice.Percent(40) ? Simple() : $"{{ {dice.Repeat(1, 3, Statement)} }}";
        depth--;
        return text;
    }

    private string Simple() => dice.Pick(
        $"{Place()} = {Value()} % 89;", $"{Place()}++;", $"sum += {Value()};", $"log.Add({Value()});", $"c = {Cell()};", "Move(tx, x, y);", $"Triple({dice.Pick("a", "c")});",
        $"_ = p ? {Place()} = 2 : 0;", dice.Pick($"{Table()}.Remove({Key()});", $"{Table()}.TryAdd({Key()}, sum % 9);"), isAsync ? "await Task.Yield();" : "log.Add(0);");

    private string Statement() => (depth >= 2 ? 0 : dice.Below(16)) switch
    {
        <= 5 => Simple(),
        6 => $"if ({Condition()}) {Nested()}",
        7 => $"if ({Condition()}) {Nested()} else {Nested()}",
        8 => $"if ({Condition()}) {dice.Pick("return sum;", "throw new FormatException();", "goto end;")}",
        9 => $"for (var i{++names} = 0; i{names} < n && {Place()} < 80; i{names}++) {Nested()}",
        10 => $"foreach (var e{++names} in cells) {dice.Pick($"e{names}.N += n;", $"if (e{names}.N > 2) e{names}.N--;", $"{{ c = e{names}; if (c.N == n) break; }}")}",
        11 => $"switch ({Value()} % 3) {{ case 0: {Simple()} goto case 2; case 1: {Simple()} break; case 2: {Nested()} break; }}",
        12 => $"try {Nested(false)} catch (Exception error{++names}) when (error{names} is FormatException or DivideByZeroException) {{ {Simple()} }}",
        13 => $"try {Nested(false)} finally {{ {Place()}++; }}",
        14 => $"{{ var shelf{++names} = y.Shelf; int Twice{names}() => 2 * shelf{names}.Load; sum += Twice{names}(); }}",
        _ => $"{{ var made{++names} = new Cell {{ N = sum }}; made{names}.N++; sum += made{names}.N; }}",
    };
}
