using LockPoint.CompilerBenchmarks;

// With no argument, everything; else some of "builds", "editor" and "methods".
bool Wants(string part) => args.Length == 0 || args.Contains(part);

if (Wants("builds"))
{
    Console.WriteLine("| Project | Compile | Analyzer | Generator | Both | Range |\n|---|--:|--:|--:|--:|--:|");
    foreach (var (lines, transactions) in new[] { (100_000, 500), (10_000, 50), (100_000, 0) })
    {
        var files = Corpus.Files(lines, transactions);
        var runs = RealBuild.Measure(files);
        var size = files.Sum(file => file.Count(character => character == '\n'));
        Console.WriteLine(
            $"| {size:N0} lines, {transactions} transactions | {runs.Median(run => run.Compile):0.0} s "
            + $"| {runs.Median(run => run.Analyzer):0.00} s | {runs.Median(run => run.Generator):0.00} s "
            + $"| {runs.Median(run => run.Share):0%} | {runs.Min(run => run.Share):0%} to {runs.Max(run => run.Share):0%} |");
    }
}

if (Wants("editor"))
{
    var (first, again) = InProcess.Generator(Corpus.Files(100_000, 500));
    Console.WriteLine($"Generator, 500 transactions: first run {first:0.000} s, after one edit {again:0.000} s ({again / first:0.0%})");
}

if (Wants("methods"))
{
    Console.WriteLine("| Method | Generator and analyzer | Result |\n|---|--:|---|");
    var methods = HardMethods.All.Select(method => (method.Key, Files: new List<string> { method.Value }));
    foreach (var (name, files) in methods.Prepend(("200 consecutive ifs", Corpus.LongMethod(200))))
    {
        var (seconds, result) = InProcess.Both(files);
        Console.WriteLine($"| {name} | {seconds:0.00} s | {result} |");
    }
}
