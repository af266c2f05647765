// The file's header.
using System.Text;

namespace Naming;

public class Registry : Component, IDisposable
{
    private readonly ReaderWriterLockSlim gate = new();
    private readonly IDictionary<string, int> ids = new Dictionary<string, int>();
    private readonly HashSet<string> retired = [];
    private volatile int last;

    public int this[string name]
    {
        get
        {
            gate.EnterReadLock();
            try { return ids[name]; }
            finally { gate.ExitReadLock(); }
        }
    }

    public int IdOf(string name)
    {
        gate.EnterUpgradeableReadLock();
        try
        {
            if (ids.TryGetValue(name, out var id)) return id;
            gate.EnterWriteLock();
            try
            {
                return ids[name] = ++last;
            }
            finally
            {
                gate.ExitWriteLock();
            }
        }
        finally
        {
            gate.ExitUpgradeableReadLock();
        }
    }

    public Task<int> RetireAsync(string name)
    {
        gate.EnterWriteLock();
        try
        {
            if (!retired.Add(name)) throw new InvalidOperationException();
            return Task.FromResult(retired.Count);
        }
        finally
        {
            gate.ExitWriteLock();
        }
    }

    public async Task<string?> FindAsync<TPrefix>(TPrefix prefix) where TPrefix : notnull
    {
        await Task.Yield();
        var start = prefix.ToString() ?? "";
        gate.EnterReadLock();
        try
        {
            foreach (var name in ids.Keys)
            {
                if (name.StartsWith(start, StringComparison.Ordinal)) return name;
            }
        }
        finally
        {
            gate.ExitReadLock();
        }

        return null;
    }

    public string Report()
    {
        gate.EnterReadLock();
        try
        {
            var text = new StringBuilder();
            foreach (var pair in ids.OrderBy(pair => pair.Value).Take(2)) text.Append(pair.Key).Append(pair.Value);
            return text.ToString();
        }
        finally
        {
            gate.ExitReadLock();
        }
    }

    public void Dispose() => gate.Dispose();
}

public class Component;

// Prints 1 2 1 KeyNotFoundException 1 InvalidOperationException bee a1bee2 103
public static class Checks
{
    private sealed class Special : Naming.Registry;

    public static IEnumerable<object?> Run()
    {
        using var names = new Special();
        var idOf = names.IdOf;
        yield return idOf("a");
        yield return idOf("bee");
        yield return names["a"];
        yield return Threads.Error(() => _ = names["c"]);
        yield return names.RetireAsync("a").Result;
        yield return Threads.Error(() => _ = names.RetireAsync("a"));
        yield return names.FindAsync('b').Result;
        yield return names.Report();
        Threads.Run(4, _ => { for (var i = 0; i < 100; i++) names.IdOf($"{i}"); });
        yield return names.IdOf("last");
    }
}
