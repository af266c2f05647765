// Some tests measure the process's heap or listen to its instruments.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace LockPoint.Tests;

/// <summary>A resource at any level of a hierarchy.</summary>
[Resource]
public sealed partial class Cell(Cell? parent = null)
{
    [Parent] public Cell? Above { get; } = parent;

    [Guarded] public partial int Value { get; set; }
}

[Resource]
public sealed partial class Bank;

[Resource]
public sealed partial class Account(Bank bank)
{
    [Parent] public Bank Bank { get; } = bank;

    [Guarded] public partial decimal Balance { get; set; }

    [Guarded] public partial string? Owner { get; set; }

    [Guarded] public partial (long, long, string?) Wide { get; set; }
}

/// <summary>A tree node that names its parent.</summary>
[Resource(Scheme.Tree)]
public sealed partial class Twig(Twig? parent = null)
{
    [Parent] public Twig? Above { get; } = parent;

    [Guarded] public partial int Value { get; set; }
}

/// <summary>A tree node that names its child.</summary>
[Resource(Scheme.Tree)]
public sealed partial class Link(int key)
{
    public int Key { get; } = key;

    [Guarded, Child] public partial Link? Next { get; set; }
}

public sealed class PlannedFailureException : Exception;
