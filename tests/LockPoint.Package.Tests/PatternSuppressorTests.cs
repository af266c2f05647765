namespace LockPoint.Package.Tests;

[Collection(nameof(Feed))]
public sealed class PatternSuppressorTests(Feed feed)
{
    /// <summary>The lines that end in a comment are the ones whose hints are right, and must stay.</summary>
    private const string Source = """
        using LockPoint;

        internal sealed partial class Clerk(LockManager manager)
        {
            public void Close(Account account) => Empty(account);

            [Transaction]
            internal void Pay(Transaction tx, Account account, CancellationToken cancellation) => Credit(tx, account);

            [Transaction]
            private void Empty(Transaction tx, Account account) { if (account.Balance == 0) return; account.Balance = 0; }

            private static void Credit(Transaction tx, Account account) => account.Balance++;

            [Transaction]
            internal static void Charge(Transaction tx, LockManager other, Account account, int unused) => account.Balance--; // IDE0060

            internal static int Plain(CancellationToken cancellation) => 1; // IDE0060

            internal int Constant() => 1; // CA1822
        }

        internal sealed partial class Temp
        {
            [Transaction]
            internal void Pay(Transaction tx, Account account) => account.Balance++; // CA1822

            [Transaction]
            internal static async Task PayAsync(Transaction tx, Account account) => account.Balance++;
        }
        """;

    [Fact]
    public async Task ARealBuildKeepsOnlyTheHintsThatAreRight()
    {
        var project = new Consumer(feed, "Strict", "<EnforceCodeStyleInBuild>true</EnforceCodeStyleInBuild>").Write("Bank.cs", Sources.Bank).Write("Clerk.cs", Source).Write(".editorconfig", """
            root = true

            [Clerk.cs]
            dotnet_diagnostic.CA1822.severity = warning
            dotnet_diagnostic.IDE0051.severity = warning
            dotnet_diagnostic.IDE0052.severity = warning
            dotnet_diagnostic.IDE0060.severity = warning
            dotnet_diagnostic.IDE0390.severity = warning
            """);

        var suppressed = (await project.Build()).Succeeded().Diagnostics;
        var unsuppressed = (await project.Build("--no-restore", "--no-incremental", "-p:NoWarn=\"LPS001;LPS002;LPS003\"")).Succeeded().Diagnostics;

        Assert.Equal(["Clerk.cs(16): warning IDE0060", "Clerk.cs(18): warning IDE0060", "Clerk.cs(20): warning CA1822", "Clerk.cs(26): warning CA1822"], suppressed);
        Assert.Superset(new HashSet<string> { "Clerk.cs(8): warning CA1822", "Clerk.cs(8): warning IDE0060", "Clerk.cs(13): warning IDE0060", "Clerk.cs(29): warning IDE0390" }, unsuppressed.ToHashSet());
    }
}
