using System.Diagnostics;

namespace LockPoint.Tool;

/// <summary>One line of a terminal that is redrawn while work goes on, and wiped at the end. A short run never shows it.</summary>
internal sealed class ProgressLine : IDisposable
{
    private readonly object _gate = new();
    private readonly Stopwatch _elapsed = Stopwatch.StartNew();
    private readonly TextWriter _terminal;
    private readonly Timer _timer;
    private Func<string?>? _status;
    private int _width;

    public ProgressLine(TextWriter terminal, TimeSpan interval)
    {
        _terminal = terminal;
        _timer = new Timer(_ => Draw(), null, interval, interval);
    }

    public void Show(Func<string?> status)
    {
        lock (_gate)
        {
            _status = status;
        }
    }

    public void Draw()
    {
        lock (_gate)
        {
            if (_status?.Invoke() is { } status)
            {
                string line = $"{status} ({_elapsed.Elapsed.TotalSeconds:F0} s)".PadRight(_width);
                _width = line.Length;
                _terminal.Write('\r' + line);
            }
        }
    }

    public void Dispose()
    {
        _timer.Dispose();
        lock (_gate)
        {
            _status = null;
            if (_width > 0)
            {
                _terminal.Write($"\r{new string(' ', _width)}\r");
            }
        }
    }
}
