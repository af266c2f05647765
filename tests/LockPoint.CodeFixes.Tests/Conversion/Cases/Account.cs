namespace Banking
{
    public sealed class Account : IAccount
    {
        private readonly object gate;
        private readonly List<Transaction> history = new List<Transaction>();
        private decimal balance = 0, lowest;
        private int nextNumber = 1;

        public Account(int id, decimal opening)
        {
            gate = new object();
            Id = id;
            balance = lowest = opening;
        }

        public event Action<decimal>? Changed;

        public int Id { get; }

        public int Refusals { get; private set; }

        public decimal Balance
        {
            get { lock (gate) return balance; }
            set
            {
                lock (gate)
                {
                    balance = value;
                }
            }
        }

        /// <summary>Pays in.</summary>
        public void Deposit(decimal amount)
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(amount);
            lock (gate)
            {
                // The number comes from the same section.
                Post(amount);
            }
        }

        public bool TryWithdraw(decimal amount)
        {
            decimal left;
            lock (gate)
            {
                if (balance < amount)
                {
                    Refusals++;
                    return false;
                }

                Post(-amount);
                left = balance;
            }

            Changed?.Invoke(left);
            return true;
        }

        public static void Transfer(Account from, Account to, decimal amount)
        {
            var first = from.Id < to.Id ? from : to;
            var second = from.Id < to.Id ? to : from;
            lock (first.gate)
            lock (second.gate)
            {
                if (from.balance < amount)
                    throw new InvalidOperationException("Too little.");
                from.Post(-amount);
                to.Post(amount);
            }
        }

        public IReadOnlyList<Transaction> History()
        {
            lock (gate) return history.ToList();
        }

        public override string ToString()
        {
            lock (gate)
            {
                return $@"{balance}/
                {lowest}".Length + ":" + lowest;
            }
        }

        private void Post(decimal amount)
        {
            System.Diagnostics.Debug.Assert(Monitor.IsEntered(gate));
            balance += amount;
            lowest = Math.Min(lowest, balance);
            history.Add(new Transaction(nextNumber++, amount));
        }
    }

    public interface IAccount
    {
        void Deposit(decimal amount);
    }

    public sealed record Transaction(int Number, decimal Amount);
}

// Prints 60 True False 1 22:60 ArgumentOutOfRangeException InvalidOperationException 20000 True
public static class Checks
{
    public static IEnumerable<object> Run()
    {
        var (a, b, heard) = (new Banking.Account(1, 100), new Banking.Account(2, 0), 0m);
        a.Changed += left => heard = left;
        var withdrew = a.TryWithdraw(40);
        yield return heard;
        yield return withdrew;
        yield return a.TryWithdraw(61);
        yield return a.Refusals;
        yield return a;
        yield return Threads.Error(() => ((Banking.IAccount)a).Deposit(0));
        yield return Threads.Error(() => Banking.Account.Transfer(b, a, 1));
        (a.Balance, b.Balance) = (10000, 10000);
        Threads.Repeat(500, () => { Banking.Account.Transfer(a, b, 2); Banking.Account.Transfer(b, a, 1); });
        yield return a.Balance + b.Balance;
        yield return b.History().Select(entry => entry.Number).SequenceEqual(Enumerable.Range(1, 4000));
    }
}
