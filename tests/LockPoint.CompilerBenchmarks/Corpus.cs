namespace LockPoint.CompilerBenchmarks;

/// <summary>Synthetic projects: ordinary service code, with transactions of five kinds among it.</summary>
internal static class Corpus
{
    private const int LinesPerClass = 200;

    private const string Model = """
        using LockPoint;

        [Resource] public partial class Bank;

        [Resource]
        public partial class Account(Bank bank)
        {
            [Parent] public Bank Bank { get; } = bank;
            [Guarded] public partial decimal Balance { get; set; }
        }

        [Resource(Scheme.Tree)]
        public partial class Node
        {
            [Guarded] public partial int Key { get; set; }
            [Guarded, Child] public partial Node? Left { get; set; }
            [Guarded, Child] public partial Node? Right { get; set; }
        }
        """;

    private const string Ordinary = """
            public async Task<string> Describe@(IReadOnlyList<int> numbers, Dictionary<string, int> limits, CancellationToken cancellation)
            {
                var builder = new StringBuilder();
                foreach (var group in numbers.Where(number => number > @).GroupBy(number => number % 3))
                {
                    if (limits.TryGetValue($"group{group.Key}", out var limit) && group.Sum() > limit)
                    {
                        builder.Append(Format@(group.Key, limit));
                    }
                }

                await Task.Delay(calls++, cancellation);
                return builder.Length == 0 ? Name : builder.ToString();
            }

            private string Format@(int key, int limit)
            {
                try
                {
                    return key switch { 0 => Name.ToUpperInvariant(), 1 => $"{limit:N0}", _ => Name[..Math.Min(limit, Name.Length)] };
                }
                catch (ArgumentException error)
                {
                    return error.Message;
                }
            }


        """;

    private static readonly string[] Transactions =
    [
        """
        [Transaction]
        public bool Move(Transaction tx, Account from, Account to, decimal amount)
        {
            if (from.Balance < amount) return false;
            from.Balance -= amount;
            to.Balance += amount;
            return true;
        }
        """,
        """
        [Transaction(Protocol.TwoPhase, InferLocks = false)]
        public decimal Move(Transaction tx, Account account, decimal amount)
        {
            Intend(tx, account);
            tx.Lock(account, LockMode.Update);
            if (amount <= 0) return account.Balance;
            tx.Upgrade(account);
            account.Balance += amount;
            tx.Downgrade(account);
            return account.Balance;
        }

        private static void Intend(Transaction tx, Account account) => tx.Lock(account.Bank, LockMode.IntentionExclusive);
        """,
        """
        [Transaction]
        public decimal Move(Transaction tx, List<Account> accounts, decimal amount)
        {
            foreach (var account in accounts)
            {
                if (account.Balance > amount) account.Balance -= amount;
            }

            return accounts.Sum(account => account.Balance);
        }
        """,
        """
        [Transaction]
        public async Task<string> Move(Transaction tx, Func<Task<Account>> find, decimal amount)
        {
            var account = await find();
            if (account.Balance < amount) return Format0(0, 1);
            account.Balance -= amount;
            return Name;
        }
        """,
        """
        [Transaction(Protocol.Tree)]
        public bool Move(Transaction tx, Node root, int amount)
        {
            for (var node = root; node is not null; node = amount < node.Key ? node.Left : node.Right)
            {
                if (node.Key == amount) return true;
            }

            return false;
        }
        """,
    ];

    /// <summary>One class of about 200 lines for each file, the first so many of them with one transaction each.</summary>
    public static List<string> Files(int lines, int transactions)
    {
        var methods = LinesPerClass / Ordinary.Count(character => character == '\n');
        return [.. Enumerable.Range(0, lines / LinesPerClass).Select(i => $$"""
            using System;
            using System.Collections.Generic;
            using System.Linq;
            using System.Text;
            using System.Threading;
            using System.Threading.Tasks;
            {{(i < transactions ? "using LockPoint;" : "")}}

            public partial class Service{{i}}
            {
                private int calls;
                public string Name { get; set; } = "";

            {{string.Concat(Enumerable.Range(0, methods).Select(method => Ordinary.Replace("@", $"{method}", StringComparison.Ordinal)))}}
            {{(i < transactions ? Transactions[i % Transactions.Length] : "")}}
            }
            """).Concat(transactions > 0 ? [Model] : [])];
    }

    public static List<string> LongMethod(int ifs)
    {
        var statements = Enumerable.Range(0, ifs).Select(i => $"if (flags[{i}]) tx.Lock(accounts[{i}].Bank, LockMode.Shared);");
        return [$"using LockPoint; public partial class Long {{ [Transaction] public void Run(Transaction tx, bool[] flags, Account[] accounts) {{ {string.Join("\n", statements)} }} }}", Model];
    }
}
