namespace LockPoint.Package.Tests.Harness;

/// <summary>The files of the consumers.</summary>
internal static class Sources
{
    public const string Executable = "<OutputType>Exe</OutputType>";

    public const string Bank = """
        using LockPoint;

        [Resource] public partial class Bank;

        [Resource]
        public partial class Account(Bank bank)
        {
            [Parent] public Bank Bank { get; } = bank;
            [Guarded] public partial decimal Balance { get; set; }
        }

        public partial class Teller
        {
            [Transaction]
            public bool Transfer(Transaction tx, Account from, Account to, decimal amount)
            {
                if (from.Balance < amount) return false;
                from.Balance -= amount;
                to.Balance += amount;
                return true;
            }
        }
        """;

    /// <summary>Opposed transfers on two threads, none of which can be refused, and then one that must be.</summary>
    public const string Program = """
        var (bank, teller) = (new Bank(), new Teller());
        var alice = new Account(bank) { Balance = 10_000m };
        var bob = new Account(bank) { Balance = 10_000m };
        Thread[] threads = [new(() => Pay(alice, bob, 3m)), new(() => Pay(bob, alice, 1m))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        Console.WriteLine(teller.Transfer(alice, bob, 7_000m));
        Console.WriteLine(alice.Balance);
        Console.WriteLine(bob.Balance);

        void Pay(Account from, Account to, decimal amount)
        {
            for (var i = 0; i < 2_000; i++) teller.Transfer(from, to, amount);
        }
        """;

    /// <summary>Releases on line 9 and locks on line 10.</summary>
    public const string Broken = """
        using LockPoint;

        public partial class Auditor
        {
            [Transaction(Protocol.TwoPhase)]
            public void Compare(Transaction tx, Bank ours, Bank theirs)
            {
                tx.Lock(ours, LockMode.Shared);
                tx.Unlock(ours);
                tx.Lock(theirs, LockMode.Shared);
            }
        }
        """;

    public const string Mended = """
        using LockPoint;

        public partial class Auditor
        {
            [Transaction(Protocol.TwoPhase)]
            public void Compare(Transaction tx, Bank ours, Bank theirs)
            {
                tx.Lock(ours, LockMode.Shared);
                tx.Lock(theirs, LockMode.Shared);
                tx.Unlock(ours);
            }
        }
        """;

    public static string ProgramOutput { get; } = string.Join(Environment.NewLine, "False", "6000", "14000");
}
