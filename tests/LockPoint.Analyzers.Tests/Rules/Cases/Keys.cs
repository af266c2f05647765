[Resource]
public partial class Folder(string path)
{
    [LockKey] public string Path { get; } = path;
}

[Resource]
public partial record Page([property: Parent] Folder Folder, [property: LockKey] int Number);

[Resource]
public partial class Checked
{
    [LockKey] private readonly string name;

    public Checked(string name) => this.name = name.Trim();
}

[Resource]
public partial class Malformed
{
    [LockKey] public int Id { get; }
    [LockKey] public int Changes { get; set; } // LP0002
    [LockKey] public byte[] Bytes { get; } = []; // LP0002
    [LockKey] public static int Common { get; } // LP0002
    [Guarded] public partial int N { get; set; } // LP0002
}

[Resource]
public partial class Derived() : Folder("")
{
    [LockKey] public int More { get; } // LP0002
    [Guarded] public partial int N { get; set; } // LP0002
}

[Resource(Scheme.Tree)]
public partial class InATree
{
    [LockKey] public int Id { get; } // LP0002
}

public record Wrapped<T>(T Value);

[Resource]
public partial record AnyKey<T>([property: LockKey] Wrapped<T> Id, [property: LockKey] (T, int)? More);

public record Order(string Path, int Number);

public partial class Keys
{
    [Transaction(Protocol.TwoPhase)]
    public void ANewHandleIsNoNewLock(Transaction tx, Cell a, string path)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        tx.Lock(new Folder(path), Shared); // LP1001
        tx.Lock(new Checked(path), Shared); // LP1001
    }

    [Transaction(Protocol.TwoPhase, InferLocks = false)]
    public void EqualArgumentsAreOneLock(Transaction tx, string path, int number)
    {
        tx.Lock(new Folder(path), IntentionExclusive);
        tx.Lock(new Page(new Folder(path), number), Exclusive);
        Save(new Page(new(path), number));
        Save(new Page(new(path), number + 1)); // LP4001
        tx.Unlock(new Page(new Folder(path), number));
        tx.Unlock(new Folder(path));
    }

    [Transaction]
    public void TheParentComesFirst(Transaction tx, string path) => tx.Lock(new Page(new Folder(path), 1), Shared); // LP3001

    [Transaction]
    public async Task Planned(Transaction tx, Order order, List<Page> pages)
    {
        Save(new Page(new Folder(order.Path), order.Number));
        var page = new Page(new Folder("index"), order.Number);
        Save(page);
        Save(page with { Number = 2 }); // LP4001
        foreach (var each in pages) Save(each);
        var name = new Checked(order.Path);
        await Use(name);
        await Use(new Checked(order.Path)); // LP4001
    }

    [Transaction(Protocol.ConservativeTwoPhase)]
    public void Conservative(Transaction tx, string path, int number) => Save(new Page(new Folder(path), number));

    public void ASet(Page a, Page b, Page c, List<Page> more) => LockManager.Default.Run(tx =>
    {
        tx.LockAll([b, a], Exclusive);
        tx.LockAll(more, Exclusive);
        Save(a);
        Save(b);
        foreach (var page in more) Save(page);
        Save(c); // LP4001
    });

    [Transaction(Protocol.TwoPhase)]
    public void ASetAfterARelease(Transaction tx, Cell a, Page[] pages)
    {
        tx.Lock(a, Shared);
        tx.Unlock(a);
        tx.LockAll(pages, Shared); // LP1001
    }

    [Transaction]
    public void AQueryCannotBeLockedAhead(Transaction tx, List<Page> listed, IEnumerable<Page> query)
    {
        SaveAll(listed);
        SaveAll(query); // LP4001
    }

    private static void SaveAll(IEnumerable<Page> pages)
    {
        foreach (var page in pages) Save(page);
    }

    public void NoAccessTakesANamesLock(Folder folder, Cell cell) => LockManager.Default.Run(_ => Count(folder, cell)); // LP4001

    [RequiresLock(nameof(folder), Shared)]
    private static int Count(Folder folder, Cell cell) => cell.N;

    public void Outside(string path)
    {
        var page = new Page(new Folder(path), 1);
        Save(page); // LP4002
        SaveAll([page]); // LP4002
    }

    [RequiresLock(nameof(page), Exclusive)]
    private static void Save(Page page) => System.IO.File.WriteAllText(page.Folder.Path, "");

    [RequiresLock(nameof(name), Shared)]
    private static Task Use(Checked name) => Task.Delay(1);
}
