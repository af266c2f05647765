namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class UnguardedChangeTests() : FixerTests<UnguardedChangeFixer>("Make it guarded")
{
    [Fact]
    public Task APropertyOrAFieldBecomesAGuardedPropertyOfAResource() => File(
        """
        + [Resource]
          partial class Work
          {
        -     private int runs;
        -     public string? Last { get; set; }
        +     [Guarded] private partial int runs { get; set; }
        +     [Guarded] public partial string? Last { get; set; }

              [Transaction]
        -     void Run(Transaction tx) { {|LP4009:runs|}++; {|LP4009:Last|} = "run"; }
        +     void Run(Transaction tx) { runs++; Last = "run"; }
          }
        """);

    [Fact]
    public Task ADictionaryBecomesAGuardedOne() => Members(
        """
        - private readonly Dictionary<int, int> plain = new Dictionary<int, int>();
        - private System.Collections.Generic.SortedDictionary<int, int> Sorted { get; } = [];
        + private readonly GuardedDictionary<int, int> plain = new GuardedDictionary<int, int>();
        + private GuardedSortedDictionary<int, int> Sorted { get; } = [];

          [Transaction]
        - void Run(Transaction tx) { {|LP4009:plain[1]|} = 1; {|LP4009:Sorted.Remove(1)|}; }
        + void Run(Transaction tx) { plain[1] = 1; Sorted.Remove(1); }
        """);

    [Fact]
    public Task EachCollectionBecomesItsTwin() => File(
        """
          [Resource]
          partial class Work
          {
        -     private readonly List<int> list = [];
        -     private readonly HashSet<int> set = new();
        -     private readonly Queue<int> queue = new Queue<int>(4);
        -     private readonly Stack<int> stack = new();
        -     private readonly PriorityQueue<int, int> heap = new();
        -     private readonly LinkedList<int> ring = new();
        -     private readonly Dictionary<int, LinkedListNode<int>> nodes = new();
        +     private readonly GuardedList<int> list = [];
        +     private readonly GuardedHashSet<int> set = new();
        +     private readonly GuardedQueue<int> queue = new GuardedQueue<int>(4);
        +     private readonly GuardedStack<int> stack = new();
        +     private readonly GuardedPriorityQueue<int, int> heap = new();
        +     private readonly GuardedLinkedList<int> ring = new();
        +     [Child] private readonly GuardedDictionary<int, GuardedLinkedListNode<int>> nodes = new();

              [Transaction]
              void Run(Transaction tx)
              {
        -         {|LP4009:list.Add(1)|}; {|LP4009:set.Add(1)|}; {|LP4009:queue.Enqueue(1)|}; {|LP4009:stack.Push(1)|};
        -         {|LP4009:heap.Enqueue(1, 1)|};
        -         var node = {|LP4009:ring.AddLast(1)|};
        -         {|LP4009:nodes[1]|} = node;
        +         list.Add(1); set.Add(1); queue.Enqueue(1); stack.Push(1);
        +         heap.Enqueue(1, 1);
        +         var node = ring.AddLast(1);
        +         nodes[1] = node;
              }
          }
        """);

    [Fact]
    public Task TheDeclarationMayStandInAnotherFile() => Files(
    [
        """
          partial class Work
          {
        -     [Transaction] void Run(Transaction tx, Player player) => {|LP4009:player.Score()|};
        +     [Transaction] void Run(Transaction tx, Player player) => player.Score();
          }
        """,
        """
          [Resource]
          partial class Player
          {
        -     public int Points { get; private set; }
        +     [Guarded] public partial int Points { get; private set; }
              public void Score() => Points++;
          }
        """,
    ]);

    [Fact]
    public Task IsNotOfferedWhereThereIsNoGuardedForm() => Members(
        """
          private static int runs;
          private readonly SortedSet<int> list = [];
          private int[] numbers = [1];

          [Transaction]
          void Run(Transaction tx) { {|LP4009:runs|}++; {|LP4009:list.Add(1)|}; {|LP4009:numbers[0]|} = 1; }
        """);
}
