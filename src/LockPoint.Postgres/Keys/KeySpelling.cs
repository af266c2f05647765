using System.Globalization;
using System.Numerics;

namespace LockPoint.Postgres.Keys;

/// <summary>Spells one key for <see cref="KeyMapping"/>. Keys that .NET calls equal must be spelled alike, or they would not exclude each other.</summary>
internal static class KeySpelling
{
    public static (char Tag, string Text) Of(object? key, string kind) => key switch
    {
        null => ('z', ""),
        string text => ('s', text),
        char letter => ('s', letter.ToString()),
        bool truth => ('b', truth ? "1" : "0"),
        sbyte or byte or short or ushort or int or uint or long or ulong or nint or nuint or Int128 or UInt128 or BigInteger => ('n', Invariant((IFormattable)key)),
        Enum member => Of(Convert.ChangeType(member, member.GetTypeCode(), CultureInfo.InvariantCulture), kind),
        decimal number => ('n', WithoutScale(number)),
        double number => ('f', Bits(number)),
        float number => ('f', Bits(number)),
        Half number => ('f', Bits((double)number)),
        Guid id => ('g', id.ToString("D")),
        DateTime time => ('t', Invariant(time.Ticks)),
        DateTimeOffset time => ('t', Invariant(time.UtcTicks)),
        DateOnly day => ('d', Invariant(day.DayNumber)),
        TimeOnly time => ('p', Invariant(time.Ticks)),
        TimeSpan period => ('p', Invariant(period.Ticks)),
        _ => throw new NotSupportedException(
            $"{kind} has a key of type {key.GetType()}, which has no spelling that every process shares. Use a string, a number, an enum, "
            + "a Guid, a date or a time, or a tuple or positional record of those. A record must be the key's declared type, not a type argument."),
    };

    private static string Invariant(IFormattable number) => number.ToString(null, CultureInfo.InvariantCulture);

    private static string WithoutScale(decimal number) =>
        number == 0 ? "0" : number.Scale == 0 ? Invariant(number) : Invariant(number).TrimEnd('0').TrimEnd('.');

    /// <summary>Both zeros are one key, and so is every NaN.</summary>
    private static string Bits(double number) =>
        double.IsNaN(number) ? "nan" : BitConverter.DoubleToUInt64Bits(number == 0 ? 0 : number).ToString("x16", CultureInfo.InvariantCulture);
}
