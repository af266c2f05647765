using static System.FormattableString;

namespace LockPoint.Benchmarks.Schemes;

/// <summary>Prints the tables of docs/schemes.md. The protocols run by turns, so that a change in the machine's load falls on all alike.</summary>
internal static class Comparison
{
    private const int Accounts = 1024;
    private const int WarmUps = 2;
    private const int Rounds = 7;
    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(120);

    /// <summary>Long enough for each of ten threads to have several time slices.</summary>
    private static readonly TimeSpan LongTurn = Turn * 2;

    /// <summary>The first is the one that the others are compared with. Null stays out of a mix.</summary>
    private static readonly (string Name, Func<Mix, Branch?> Open)[] Contenders =
    [
        Under(Protocol.StrictTwoPhase),
        ("the same, one lock for a report", mix => mix.HasReports ? Branch.OpenWithBankLock(mix.Size) : null),
        Under(Protocol.TimestampOrdering),
        ("the same, conservative", mix => Branch.Open(Protocol.TimestampOrdering, new(new() { ConservativeTimestamps = true }), mix.Size)),
        Under(Protocol.Optimistic),
        Under(Protocol.MultiversionTimestamp),
        Under(Protocol.Snapshot),
        Under(Protocol.TwoVersionLocking),
    ];

    public static void Report()
    {
        Print(
            Columns(new(1, Accounts, Enquiries: 0, Transfers: 10), ("One thread", rates => rates.All)),
            Columns(new(4, Accounts, Enquiries: 9, Transfers: 1), ("Read-heavy", rates => rates.All)),
            Columns(new(4, Accounts, Enquiries: 0, Transfers: 10), ("Write-heavy", rates => rates.All)),
            Columns(new(4, 8, Enquiries: 0, Transfers: 10), ("Hot spot", rates => rates.All)));
        Print(
            Columns(new(4, Accounts, Enquiries: 6, Transfers: 3), ("Shuffled: transfers", rates => rates.Transfers)),
            Columns(
                new(10, Accounts, Enquiries: 6, Transfers: 3) { HasRoles = true },
                ("Roles: transfers", rates => rates.Transfers),
                ("Roles: enquiries", rates => rates.Enquiries),
                ("Roles: reports", rates => rates.Reports)),
            Columns(new(2, Accounts, Enquiries: 0, Transfers: 1) { HasRoles = true }, ("Pair: transfers", rates => rates.Transfers), ("Pair: reports", rates => rates.Reports)));
        Footprint.Report(Accounts);
    }

    private static (string, Func<Mix, Branch?>) Under(Protocol protocol) => ($"`{protocol}`", mix => Branch.Open(protocol, new(), mix.Size));

    /// <summary>For each figure, a cell for each protocol: the median rate, and the median of the rounds' ratios to the first protocol.</summary>
    private static IEnumerable<(string Title, List<string> Cells)> Columns(Mix mix, params (string Title, Func<Rates, double> Of)[] figures)
    {
        var branches = Contenders.Select(contender => contender.Open(mix)).ToList();
        var rounds = Enumerable.Range(0, WarmUps + Rounds).Select(_ => branches.ConvertAll(branch => branch is null ? default : mix.Run(branch, mix.Threads > 4 ? LongTurn : Turn))).ToList()[WarmUps..];
        double Median(Func<List<Rates>, double> figure) => rounds.Select(figure).Order().ElementAt(Rounds / 2);
        return figures.Select(figure => (figure.Title, branches.Select((branch, i) => branch is null ? ""
            : Invariant($"{Thousands(Median(round => figure.Of(round[i])))} ({Median(round => figure.Of(round[i]) / figure.Of(round[0])):N2})")).ToList()));
    }

    private static string Thousands(double rate) => rate < 100_000 ? Invariant($"{rate / 1000:N1}") : Invariant($"{rate / 1000:N0}");

    private static void Print(params IEnumerable<(string Title, List<string> Cells)>[] groups)
    {
        var columns = groups.SelectMany(group => group).ToList();
        Console.WriteLine($"| Protocol | {string.Join(" | ", columns.Select(column => column.Title))} |");
        Console.WriteLine($"|---|{string.Concat(columns.Select(_ => "--:|"))}");
        foreach (var row in Enumerable.Range(0, Contenders.Length).Where(row => columns[0].Cells[row] != ""))
        {
            Console.WriteLine($"| {Contenders[row].Name} | {string.Join(" | ", columns.Select(column => column.Cells[row]))} |");
        }

        Console.WriteLine();
    }
}
