using System.Buffers;
using System.Text;

namespace LockPoint.History;

/// <summary>Splits text into lines of bounded length, at any line ending.</summary>
internal sealed class LineReader(TextReader reader)
{
    private static readonly SearchValues<char> AnyEnding = SearchValues.Create("\r\n\v\f\u0085\u2028\u2029");
    private static readonly SearchValues<char> JsonEnding = SearchValues.Create("\r\n");

    private readonly char[] _buffer = new char[1 << 16];
    private readonly StringBuilder _line = new();
    private int _start;
    private int _end;
    private bool _afterReturn;

    public string Text { get; private set; } = "";

    public int Number { get; private set; }

    /// <summary>False if the input ended inside the line.</summary>
    public bool IsTerminated { get; private set; }

    /// <summary>JSON strings may hold the rarer Unicode line separators unescaped.</summary>
    public bool IsJson { get; set; }

    /// <summary>Moves to the next line that is not blank. False at the end of the input.</summary>
    public bool SkipBlankLines()
    {
        while (Next())
        {
            if (!string.IsNullOrWhiteSpace(Text))
            {
                return true;
            }
        }

        return false;
    }

    private bool Next()
    {
        _line.Clear();
        Number++;
        IsTerminated = false;
        while (!IsTerminated && Fill())
        {
            var rest = _buffer.AsSpan(_start.._end);
            if (_afterReturn && rest[0] == '\n')
            {
                _afterReturn = false;
                _start++;
                continue;
            }

            int ending = rest.IndexOfAny(IsJson ? JsonEnding : AnyEnding);
            IsTerminated = ending >= 0;
            _afterReturn = IsTerminated && rest[ending] == '\r';
            _line.Append(IsTerminated ? rest[..ending] : rest);
            _start = IsTerminated ? _start + ending + 1 : _end;
            if (_line.Length > InputLimits.LineLength)
            {
                throw new HistoryFormatException("The line is longer than 32,000,000 characters, which is the limit.", Number);
            }
        }

        // Files that were joined have a byte-order mark on later lines too.
        Text = _line.ToString().TrimStart('\uFEFF');
        return IsTerminated || Text.Length > 0;
    }

    private bool Fill()
    {
        if (_start == _end)
        {
            (_start, _end) = (0, reader.Read(_buffer, 0, _buffer.Length));
        }

        return _end > 0;
    }
}
