using Microsoft.Extensions.Logging;

namespace LockPoint.Benchmarks.Shapes;

internal static partial class Messages
{
    [LoggerMessage(LogLevel.Debug, "Moved")]
    public static partial void Moved(this ILogger logger);
}
