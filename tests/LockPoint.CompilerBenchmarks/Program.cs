using LockPoint.CompilerBenchmarks;

// With no argument, everything; else "builds" or "editor".
if (args is not ["editor"])
{
    Console.WriteLine("| Project | Compile | Analyzer | Generator | Threading analyzers |\n|---|---|---|---|---|");
    foreach (var (lines, transactions) in new[] { (100_000, 500), (100_000, 0), (10_000, 50) })
    {
        var files = Corpus.Files(lines, transactions);
        var times = RealBuild.Measure(files);
        string Share(double seconds) => $"{seconds:0.000} s ({seconds / times.Compile:0.0%})";
        Console.WriteLine(
            $"| {files.Sum(file => file.Count(character => character == '\n')):N0} lines, {transactions} transactions | {times.Compile:0.0} s | {Share(times.Analyzer)} | {Share(times.Generator)} | {Share(times.Peer)} |");
    }
}

if (args is not ["builds"])
{
    var (first, again) = InProcess.Generator(Corpus.Files(100_000, 500));
    Console.WriteLine($"Generator, 500 transactions: first run {first:0.000} s, after one edit {again:0.000} s ({again / first:0.0%})");
    Console.WriteLine($"200 consecutive ifs, generator and analyzer: {InProcess.Both(Corpus.LongMethod(200)):0.00} s");
}
