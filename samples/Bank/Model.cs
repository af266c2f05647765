using LockPoint;

namespace Banking;

/// <summary>The root of the hierarchy. One shared lock on it covers every account.</summary>
[Resource]
internal sealed partial class Bank;

[Resource]
internal sealed partial class Account(Bank bank)
{
    [Parent] public Bank Bank { get; } = bank;

    [Guarded] public partial decimal Balance { get; set; }
}
