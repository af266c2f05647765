using System.Globalization;

namespace LockPoint.Resources;

/// <summary>Spells keys for messages and recordings.</summary>
internal static class KeyText
{
    /// <summary>Null where that would run the user's code, which could itself take locks.</summary>
    public static string? Of(object? key) => key switch
    {
        null => "null",
        DateTime or DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)key).ToString("O", CultureInfo.InvariantCulture),
        _ when key is string or decimal or Guid or TimeSpan or Enum || key.GetType().IsPrimitive => Convert.ToString(key, CultureInfo.InvariantCulture),
        _ => null,
    };
}
