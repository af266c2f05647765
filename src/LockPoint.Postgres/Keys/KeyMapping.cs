using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using LockPoint.Resources;

namespace LockPoint.Postgres.Keys;

/// <summary>
/// Version 1 of the mapping from a resource to its advisory keys and its server, as docs/postgres-keys.md gives it.
/// Processes that disagree on any of this do not exclude each other, so it may never change.
/// </summary>
internal static class KeyMapping
{
    private const string Version = "LockPoint1";

    /// <summary>The first of the resource's four consecutive keys.</summary>
    public static long FirstKeyOf(KeyedNode node) => (long)Hash(NameOf(node)) & ~3L;

    /// <summary>The server that scores highest for the root, so that one more server moves only the roots that it wins.</summary>
    /// <param name="node">Any resource under the root.</param>
    /// <param name="servers">Their names, in ordinal order.</param>
    public static int ServerOf(KeyedNode node, string[] servers)
    {
        var root = NameOf(PathTo(node).Peek());
        return Enumerable.Range(0, servers.Length).MaxBy(i => Hash($"{root}@{servers[i]}"));
    }

    public static string NameOf(KeyedNode node)
    {
        var name = new StringBuilder(Version);
        foreach (var level in PathTo(node))
        {
            var kind = level.Handle.KeyKind;
            AppendField(name, '/', kind);
            foreach (var value in level.Handle.KeyValues().SelectMany(PartsOf))
            {
                var (tag, text) = KeySpelling.Of(value, kind);
                AppendField(name, tag, text);
            }
        }

        return name.ToString();
    }

    /// <summary>From the root down. With a server, every ancestor of a named lock is named.</summary>
    public static Stack<KeyedNode> PathTo(KeyedNode node)
    {
        var path = new Stack<KeyedNode>();
        for (var level = node; level is not null; level = (KeyedNode?)level.Parent)
        {
            path.Push(level);
        }

        return path;
    }

    /// <summary>The generator has taken apart every tuple but those that a type parameter hides.</summary>
    private static IEnumerable<object?> PartsOf(object? key) => key is ITuple tuple ? Enumerable.Range(0, tuple.Length).SelectMany(i => PartsOf(tuple[i])) : [key];

    private static void AppendField(StringBuilder name, char tag, string text) => name.Append(tag).Append(text.Length).Append(':').Append(text);

    /// <summary>Hashes code units as they are: an encoder would turn every lone surrogate into the same character.</summary>
    private static ulong Hash(string text)
    {
        var units = MemoryMarshal.Cast<char, ushort>(text.AsSpan());
        if (!BitConverter.IsLittleEndian)
        {
            var swapped = new ushort[units.Length];
            BinaryPrimitives.ReverseEndianness(units, swapped);
            units = swapped;
        }

        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(MemoryMarshal.AsBytes(units), digest);
        return BinaryPrimitives.ReadUInt64BigEndian(digest);
    }
}
