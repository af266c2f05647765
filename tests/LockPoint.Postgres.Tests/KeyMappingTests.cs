using System.Globalization;
using System.Numerics;
using LockPoint.Postgres.Keys;
using LockPoint.Resources;

namespace LockPoint.Postgres.Tests;

/// <summary>
/// Pins version 1 of the mapping. If one of these fails, two releases no longer exclude each other: fix the code, never the test.
/// The hashes come from sha256sum, by the recipe in docs/postgres-keys.md.
/// </summary>
public partial class KeyMappingTests
{
    private static readonly DateTime Noon = new(2000, 1, 1, 12, 0, 0, DateTimeKind.Utc);

    private static readonly (string Field, object?[] EqualKeys)[] Spellings =
    [
        ("z0:", [null]),
        ("s0:", [""]),
        ("s1:I", ["I", 'I']),
        ("b1:1", [true]),
        ("b1:0", [false]),
        ("n1:5", [(sbyte)5, (byte)5, (short)5, (ushort)5, 5, 5u, 5L, 5UL, (nint)5, (nuint)5, (Int128)5, (UInt128)5, new BigInteger(5), DayOfWeek.Friday, 5m, 5.00m]),
        ("n4:-100", [-100, -100L, -100m, -100.0m, (DayOfWeek)(-100)]),
        ("n20:18446744073709551615", [ulong.MaxValue, Wide.Last]),
        ("n1:0", [0, 0m, 0.000m, decimal.Negate(0.0m)]),
        ("n5:-0.05", [-0.05m, -0.0500m]),
        ("f16:3ff8000000000000", [1.5, 1.5f, (Half)1.5]),
        ("f16:0000000000000000", [0.0, -0.0, -0.0f]),
        ("f3:nan", [double.NaN, BitConverter.Int64BitsToDouble(0x7ff8000000000001), float.NaN]),
        ("g36:00112233-4455-6677-8899-aabbccddeeff", [Guid.Parse("00112233-4455-6677-8899-AABBCCDDEEFF")]),
        ("t18:630823248000000000", [Noon, DateTime.SpecifyKind(Noon, DateTimeKind.Local), new DateTimeOffset(Noon), new DateTimeOffset(Noon).ToOffset(TimeSpan.FromHours(9))]),
        ("d6:730119", [new DateOnly(2000, 1, 1)]),
        ("p9:600000000", [TimeSpan.FromMinutes(1), new TimeOnly(0, 1)]),
    ];

    private enum Wide : ulong
    {
        Last = ulong.MaxValue,
    }

    [Fact]
    public void EqualKeysHaveOneSpellingInEveryCulture()
    {
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (odd.NumberFormat.NegativeSign, odd.NumberFormat.NumberDecimalSeparator) = ("minus", ",");
        var usual = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = odd;
        try
        {
            Assert.All(Spellings, row => Assert.All(row.EqualKeys, key => Assert.Equal($"LockPoint1/3:Any{row.Field}", NameOf(new Keyed<object?>(key)))));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    [Fact]
    public void ANameIsThePathFromTheRootWithKeysInTheOrderOfTheirMembersNames()
    {
        Assert.Equal("LockPoint1/5:Tables1:a/3:Rown2:42", NameOf(new Row(new Table("a"), 42)));
        Assert.Equal("LockPoint1/45:LockPoint.Postgres.Tests.KeyMappingTests.Seatn1:1s1:xn1:2s1:yb1:1", NameOf(new Seat()));
    }

    [Fact]
    public void KeysAreTheStartOfTheNamesDigest()
    {
        Assert.Equal(0x0681571828e7246c, FirstKeyOf(new Table("a")));
        Assert.Equal(0x5514be543a2b09a8, FirstKeyOf(new Row(new Table("a"), 42)));
        Assert.Equal(unchecked((long)0x8f22fc1cf55f6b14), FirstKeyOf(new Keyed<string>("é€")));
        Assert.Equal(unchecked((long)0xc3c925a16468d4a4), FirstKeyOf(new Keyed<string>("\ud800")));
    }

    [Fact]
    public void ARootsServerIsPinned() =>
        Assert.Equal(["east", "west", "west", "east", "north", "east"], "abcdef".Select(name => ServerOf(new Row(new Table($"{name}"), name), "east", "north", "west")));

    [Fact]
    public void ATupleBehindATypeParameterIsItsParts() => Assert.Equal("LockPoint1/3:Anyn1:1s1:xb1:1", NameOf(new Keyed<(int, (string, bool))>((1, ("x", true)))));

    [Fact]
    public void AKeyOfAnotherTypeIsRefusedByName() =>
        Assert.Contains("Any has a key of type System.Version", Assert.Throws<NotSupportedException>(() => NameOf(new Keyed<Version>(new(1, 0)))).Message, StringComparison.Ordinal);

    internal static long FirstKeyOf(IResource resource) => Ask(resource, KeyMapping.FirstKeyOf);

    internal static string ServerOf(IResource resource, params string[] servers) => servers[Ask(resource, node => KeyMapping.ServerOf(node, servers))];

    private static string NameOf(IResource resource) => Ask(resource, KeyMapping.NameOf);

    private static T Ask<T>(IResource resource, Func<KeyedNode, T> question) => new LockManager().Run(tx =>
    {
        using var use = tx.Enter();
        return question((KeyedNode)Nodes.Of(use.Context, resource));
    });

    internal sealed record Place(int Row, string Letter);

    [Resource]
    private sealed partial class Seat
    {
        [LockKey] public bool Window { get; } = true;

        [LockKey] public Place Place { get; } = new(2, "y");

        [LockKey] public (int, string) Coach { get; } = (1, "x");
    }
}

/// <summary>Pins what each mode holds on the server.</summary>
public class ModeKeyTests(Cluster cluster) : ServerTest(cluster)
{
    [ServerTheory]
    [InlineData(IntentionShared, "0 ShareLock")]
    [InlineData(IntentionExclusive, "0 ShareLock, 2 ShareLock")]
    [InlineData(Shared, "0 ShareLock, 1 ShareLock")]
    [InlineData(Update, "0 ShareLock, 1 ShareLock, 3 ExclusiveLock")]
    [InlineData(SharedIntentionExclusive, "0 ShareLock, 1 ShareLock, 2 ShareLock")]
    [InlineData(Exclusive, "0 ExclusiveLock")]
    public async Task AModeHoldsItsDocumentedKeys(LockMode mode, string expected)
    {
        var holder = await Holding(A, mode);
        Assert.Equal(expected, Admin($"""
            select string_agg(((classid::bigint << 32) | objid::bigint) - {0x0681571828e7246c} || ' ' || mode, ', ' order by objid)
            from pg_locks where locktype = 'advisory' and objsubid = 1
            """));
        await holder.Commit();
    }
}
