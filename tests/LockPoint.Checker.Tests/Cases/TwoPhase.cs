// Writes that rest on a read from before their critical section.
public class Flags
{
    readonly object gate = new();
    bool requested;
    bool busy;
    int total;
    int version;

    public void TestThenSet()
    {
        bool first;
        lock (gate) first = !requested;
        if (first) lock (gate) requested = true; // LP6006
    }

    public void ThroughAFlag()
    {
        var needed = false;
        lock (gate) if (!requested) needed = true;
        if (!needed) return;
        lock (gate) requested = true; // LP6006
    }

    public void LostUpdate()
    {
        int old;
        lock (gate) old = total;
        var next = Math.Abs(old) + 1;
        lock (gate) total = next; // LP6006
    }

    public void LooksAgain()
    {
        lock (gate) if (requested) return;
        lock (gate) if (!requested) requested = true;
    }

    public void Claims()
    {
        lock (gate)
        {
            if (busy) return;
            busy = true;
        }

        lock (gate) busy = false;
    }

    public void ComparesVersions()
    {
        int old, seen;
        lock (gate) (old, seen) = (total, version);
        lock (gate) if (version == seen) total = old * 2;
    }

    public void SubtractsWhatItSent()
    {
        int sent;
        lock (gate) sent = total;
        lock (gate) total -= sent;
    }

    public void Unrelated()
    {
        lock (gate) if (total > 0) Console.WriteLine();
        lock (gate) total = 0;
    }
}

public class Wallet
{
    readonly object gate = new();
    readonly Dictionary<int, string> notes = [];
    decimal balance;

    public decimal Balance
    {
        get { lock (gate) return balance; }
        set { lock (gate) balance = value; }
    }

    public void Take(decimal amount) { lock (gate) balance -= amount; }

    public bool TryTake(decimal amount)
    {
        lock (gate)
        {
            if (balance < amount) return false;
            balance -= amount;
            return true;
        }
    }

    public void Spend(decimal amount)
    {
        if (Balance >= amount) Take(amount); // LP6006
    }

    public void SpendAtOnce(decimal amount)
    {
        lock (gate) if (Balance >= amount) Take(amount);
    }

    public void Note(int key)
    {
        lock (gate) if (notes.ContainsKey(key)) return;
        lock (gate) notes.Add(key, ""); // LP6006
    }

    public void NoteIfPossible(int key)
    {
        lock (gate) if (notes.ContainsKey(key)) return;
        lock (gate) notes.TryAdd(key, "");
    }
}

public class Customer
{
    public void Earn(Wallet wallet) => wallet.Balance += 5; // LP6006

    public void Pay(Wallet wallet, Wallet other)
    {
        if (wallet.Balance > 5) wallet.TryTake(5);
        if (wallet.Balance > 5) other.Take(5);
    }
}

public class Once
{
    static readonly ConcurrentDictionary<int, HashSet<Type>> known = new();
    readonly object gate = new();
    string? text;
    string? checkedTwice;

    public string Text()
    {
        if (text == null) lock (gate) text = Guid.NewGuid().ToString(); // LP6006
        return text;
    }

    public string CheckedTwice()
    {
        if (checkedTwice is null) lock (gate) checkedTwice ??= Guid.NewGuid().ToString();
        return checkedTwice;
    }

    public void Register(Type type)
    {
        var types = known[1];
        if (types.Contains(type)) return;
        lock (types)
        {
            Console.WriteLine(type);
            types.Add(type); // LP6006
        }
    }
}
