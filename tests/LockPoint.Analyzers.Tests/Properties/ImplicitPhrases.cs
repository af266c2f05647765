namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>
/// Templates of a <see cref="Phrase"/> whose access is in code that it does not name. <c>@</c> stands for a cell, and
/// <c>#</c> makes a local's name unique. The types are in the Cases folder.
/// </summary>
internal static class ImplicitPhrases
{
    private static readonly string[] Enumerators =
    [
        "var v# = new Walk(@); ~ foreach (var i in v#) sum += i;",
        "var v# = new Walk(@).GetEnumerator(); ~ while (v#.MoveNext()) sum += v#.Current;",
        "var v# = new Countdown(@); ~ foreach (var i in v#) sum += i;",
        "IEnumerable<int> v# = new Countdown(@); ~ v#.Sum()",
        "using var v# = new Countdown(@).GetEnumerator(); ~ v#.MoveNext() ? 1 : 0",
        "var v# = new Feed(@); ~ await foreach (var i in v#) sum += i;",
        "var v# = new Feed(@).GetAsyncEnumerator(); ~ await v#.MoveNextAsync() ? 1 : 0",
    ];

    private static readonly string[] Iterators =
    [
        "var v# = Iterators.Twice(@); ~ foreach (var i in v#) sum += i;",
        "var v# = Iterators.Twice(@).Select(i => i + 1); ~ v#.Last()",
        "var v# = Iterators.Twice(@).GetEnumerator(); v#.MoveNext(); ~ v#.MoveNext() ? v#.Current : 0",
        "var v# = Iterators.Closing(@).GetEnumerator(); v#.MoveNext(); ~ v#.Dispose();",
        "var v# = Iterators.Closing(@); ~ foreach (var i in v#) { if (i > 0) break; }",
        "var v# = Iterators.Slowly(@); ~ await foreach (var i in v#) sum += i;",
        "var v# = Iterators.Slowly(@); ~ await v#.SumAsync()",
        "IEnumerable<int> Local#() { yield return @.N; } var v# = Local#(); ~ v#.Sum()",
        "var v# = @.Bumps(); ~ v#.Sum()",
    ];

    private static readonly string[] Deconstructions =
    [
        "{ var (i, j) = @; sum += i + j; }",
        "{ var (i, j) = coin; sum += i + j; }",
        "{ var ((i, _), j) = (coin, 1); sum += i + j; }",
        "@ is ( > 1, _) ? 1 : 0",
        "coin switch { (0, _) => 1, _ => 2 } + 1",
        "foreach (var (i, _) in cells) sum += i;",
        "foreach (var (i, _) in coins) sum += i;",
        "var v# = new Row(@); ~ v# is [> 1, _] ? 1 : 0",
        "var v# = new Row(@); ~ v#[^1] + v#[1..]",
    ];

    private static readonly string[] Operators =
    [
        "coin",
        "-coin",
        "foreach (int i in coins) sum += i;",
        "Amount v# = @; ~ (int)v#",
        "Amount v# = @; ~ v# + 1",
        "Amount v# = @; ~ v#++;",
        "Amount v# = @; ~ v# ? 1 : 0",
        "Amount? v# = new Amount(@); ~ (v# + 1) ?? 0",
        "Amount v# = @, w# = @; ~ v# == w# ? 1 : 0",
        "Amount v# = @, w# = @; ~ (v#, 1) != (w#, 1) ? 1 : 0",
        "var v# = (new Amount(@), 1); ~ { (long, int) t = v#; sum += (int)t.Item1; }",
        "var v# = (@, 1); ~ { (Reading r, int i) = v#; sum += r.Value + i; }",
        "foreach (Reading r in cells) sum += r.Value;",
    ];

    private static readonly string[] Collections =
    [
        "{ Tally t = [@, @]; sum += t.Total; }",
        "{ Tally t = [.. cells]; sum += t.Total; }",
        "new Tally { @ }.Total",
        "{ Batch t = [@, .. cells]; sum += t.Total; }",
        "{ Reading[] t = [@]; sum += t[0].Value; }",
        "{ List<int> t = [.. coins]; sum += t.Count; }",
        "var v# = new Countdown(@); ~ { int[] t = [0, .. v#]; sum += t.Length; }",
        "var v# = Iterators.Twice(@); ~ { List<int> t = [.. v#]; sum += t[1]; }",
        "Cell[] v# = [@, .. cells]; ~ foreach (var e in v#) e.Bump();",
        "{ HashSet<Coin> t = [coin, .. coins]; sum += t.Count; }",
    ];

    private static readonly string[] Records =
    [
        "(note with { Rank = 1 }).N",
        "(memo with { }).Rank",
        "note.ToString().Length",
        "note == new Note { N = 1 } ? 1 : 0",
        "new HashSet<Note> { note }.Count",
        "var v# = new Snap(@); ~ (v# with { }).Seen",
        "var v# = new Snap(@); ~ (v# with { Offset = 1 }).Offset",
        "var v# = new Purse(coin); ~ v#.ToString().Length",
        "var v# = new Purse(coin); ~ v# == new Purse(new Coin()) ? 1 : 0",
    ];

    private static readonly string[] Texts =
    [
        "$\"{coin}\".Length",
        "(\"is \" + coin).Length",
        "string.Format(\"{0}\", coin).Length",
        "string.Join<Coin>(\",\", coins).Length",
        "var v# = new Label(@); ~ $\"{v#,2}\".Length",
        "var v# = new Label(@); ~ { var t = \"\"; t += v#; sum += t.Length; }",
        "object v# = new Label(@); ~ string.Concat(v#, v#).Length",
        "var v# = new Label(@); ~ new System.Text.StringBuilder().Append(v#).Length",
        "var v# = new Price(@); ~ $\"{v#:C}\".Length",
        "FormattableString v# = $\"{coin}\"; ~ v#.ToString().Length",
        "var v# = (coin, 1); ~ v#.ToString().Length",
    ];

    private static readonly string[] Equalities =
    [
        "var v# = new HashSet<Coin>(); ~ v#.Add(coin) ? 1 : 0",
        "var v# = coins.ToHashSet(); ~ v#.Contains(coin) ? 1 : 0",
        "var v# = new Dictionary<Coin, int>(); ~ v#[coin] = 1;",
        "var v# = new Dictionary<(Coin, int), int>(); ~ v#.TryAdd((coin, 1), 1) ? 1 : 0",
        "coins.Contains(coin) ? 1 : 0",
        "var v# = coins.ToList(); ~ v#.IndexOf(coin)",
        "var v# = coins.Distinct(); ~ v#.Count()",
        "var v# = coins.GroupBy(e => e); ~ v#.Count()",
        "Equals(coin, new Coin()) ? 1 : 0",
        "EqualityComparer<Coin>.Default.GetHashCode(coin)",
        "HashCode.Combine(coin, 1) % 2",
        "var v# = new HashSet<Amount>(); ~ v#.Add(@) ? 1 : 0",
        "var v# = new HashSet<Cell>(new ByValue()); ~ v#.Add(@) ? 1 : 0",
        "var v# = new Dictionary<Cell, int>(new ByValue()); ~ v#[@] = 1;",
        "var v# = cells.Distinct(new ByValue()); ~ v#.Count()",
        "cells.Contains(@, new ByValue()) ? 1 : 0",
        "var v# = new Register(); ~ v#.Admit(@) ? 1 : 0",
    ];

    private static readonly string[] Orders =
    [
        "var v# = coins.ToList(); ~ v#.Sort();",
        "var v# = coins.ToArray(); ~ Array.Sort(v#);",
        "var v# = coins.OrderBy(e => e); ~ v#.ToList().Count",
        "coins.Max() is null ? 0 : 1",
        "var v# = new SortedSet<Coin>(coins); ~ v#.Add(coin) ? 1 : 0",
        "Comparer<Coin>.Default.Compare(coin, new Coin())",
        "var v# = cells.ToList(); ~ v#.Sort(new ByValue());",
        "var v# = cells.ToList(); ~ v#.Sort((l, r) => l.N - r.N);",
        "var v# = cells.Order(new ByValue()); ~ v#.First().Rank",
        "var v# = new SortedSet<Cell>(new ByValue()); ~ foreach (var e in cells) v#.Add(e);",
        "var v# = new SortedSet<Cell>(cells, Comparer<Cell>.Create((l, r) => l.N - r.N)); ~ v#.Contains(@) ? 1 : 0",
        "var v# = new PriorityQueue<int, Cell>(new ByValue()); ~ foreach (var e in cells) v#.Enqueue(1, e);",
    ];

    private static readonly string[] Awaiters =
    [
        "var v# = new Pending(@, p); ~ await v#",
        "await new Pending(@, true)",
        "var v# = new Eager(@); ~ await v#",
    ];

    private static readonly string[] Disposals =
    [
        "using (new Probe(@)) sum++;",
        "using var v# = new Probe(@); ~ 1",
        "await using var v# = new Probe(@); ~ 1",
        "IDisposable v# = new Probe(@); ~ using (v#) sum++;",
        "using (new Scope(@)) sum++;",
    ];

    private static readonly string[] Overrides =
    [
        "var v# = new Audit(@); ~ v#.Run()",
        "Job v# = p ? new Audit(@) : new Idle(); ~ v#.Run()",
        "Job v# = p ? new Idle() : new Audit(@); ~ v#.Weigh(@)",
        "IGauge v# = new Gauge(@); ~ v#.Level",
        "IGauge v# = new Gauge(@); ~ v#.Doubled()",
    ];

    // A body may not store such code in an event or a field (LP4004), so the bell's is stored before it runs.
    private static readonly string[] Delegates =
    [
        "bell.Ring();",
        "bell.Ask()",
        "var v# = bell.Source; ~ v#()",
        "var v# = new Bell { Source = () => @.N }; ~ v#.Ask()",
        "Func<int> v# = () => 0; v# += () => @.N; ~ v#()",
        "var v# = new List<Func<int>> { () => @.N }; ~ v#[0]()",
        "var v# = new Lazy<int>(() => @.N); ~ v#.Value",
        "var v# = new Lazy<int>(@.Bump); ~ v#.Value",
        "var v# = new Lazy<Cell>(() => @); ~ v#.Value.N",
        "var v# = new Cache(@); ~ v#.Value",
    ];

    private static readonly string[] Reassignments =
    [
        "var v# = @; if (p) v# = @; ~ v#.Bump()",
        "var v# = @; Holder.Assign(ref v#, @); ~ v#.N",
        "var v# = @; void Move#() => v# = @; Move#(); ~ v#.N",
        "var v# = @; Func<int> w# = () => v#.N; v# = @; ~ w#()",
        "var v# = new Holder(@, @); v#.Swap(); ~ v#.Current.N",
        "holder.Point(@); ~ holder.Current.N",
        "sum += holder.Current.N; holder.Swap(); ~ holder.Current.Bump()",
        "if (p) holder.Swap(); ~ holder.Current.N",
        "Holder.Assign(ref holder.Current, @); ~ holder.Current.N",
        "Interlocked.Exchange(ref holder.Current, @); ~ holder.Current.N",
    ];

    public static IReadOnlyList<string> All { get; } =
    [
        .. Enumerators, .. Iterators, .. Deconstructions, .. Operators, .. Collections, .. Records, .. Texts,
        .. Equalities, .. Orders, .. Awaiters, .. Disposals, .. Overrides, .. Delegates, .. Reassignments,
    ];
}
