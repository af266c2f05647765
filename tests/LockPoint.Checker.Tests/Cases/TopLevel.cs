// Program
var gate = new SemaphoreSlim(1, 1);
await Work(args.Length);

async Task Work(int n)
{
    await gate.WaitAsync(); // LP6001
    if (n == 0) return;
    gate.Release();
}
