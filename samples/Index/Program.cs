using Indexing;
using LockPoint;

const int Threads = 4;
const int KeysEach = 500;
const int OperationsEach = 5_000;

// Several times what a balanced tree needs, and a fraction of what these keys give without rotations.
const int DepthLimit = 100;

var index = new OrderedIndex(new LockManager());
var wrongAnswers = 0;

// The threads' keys interleave, so they share nodes, yet each thread knows the right answers for its own keys.
var workers = Enumerable.Range(0, Threads).Select(thread => Task.Factory.StartNew(
    () =>
    {
        var random = new Random(thread);
        var mine = new Dictionary<int, string>();
        for (var i = 0; i < OperationsEach; i++)
        {
            // Ascending keys come first: without rotations they would make a list.
            var isFilling = i < KeysEach;
            var key = ((isFilling ? i : random.Next(KeysEach)) * Threads) + thread;
            var value = $"{thread}:{i}";
            var agrees = (isFilling ? 0 : random.Next(3)) switch
            {
                0 => index.Insert(key, value) == mine.TryAdd(key, value),
                1 => index.Remove(key) == mine.Remove(key),
                _ => index.Find(key).Value == mine.GetValueOrDefault(key),
            };
            if (!agrees) Interlocked.Increment(ref wrongAnswers);
        }

        return mine;
    },
    TaskCreationOptions.LongRunning));

var expected = (await Task.WhenAll(workers)).SelectMany(entries => entries).ToDictionary();
var deepest = 0;
for (var key = 0; key < Threads * KeysEach; key++)
{
    var (value, depth) = index.Find(key);
    wrongAnswers += value == expected.GetValueOrDefault(key) ? 0 : 1;
    deepest = Math.Max(deepest, depth);
}

Console.WriteLine($"Operations:  {Threads * OperationsEach:N0} on {Threads} threads, {wrongAnswers} answered wrongly");
Console.WriteLine($"Keys:        {expected.Count:N0}, at most {deepest} deep, {(deepest <= DepthLimit ? "in balance" : "lopsided")}");
Console.WriteLine("Generated:   samples/Index/obj/generated");
return wrongAnswers == 0 && deepest <= DepthLimit ? 0 : 1;
