using System.Text;

namespace LockPoint.History;

/// <summary>
/// Decodes a stream in the Unicode encoding that its first bytes show. Bytes that are invalid become U+FFFD, which
/// the parsers refuse wherever it could change a verdict. Only block reads are supported.
/// </summary>
internal sealed class DecodingReader : TextReader
{
    private readonly Stream _stream;
    private readonly Decoder _decoder;
    private readonly byte[] _bytes = new byte[1 << 16];
    private int _start;
    private int _end;
    private long _total;

    public DecodingReader(Stream stream)
    {
        _stream = stream;
        CheckSize(stream.CanSeek ? stream.Length - stream.Position : 0);
        _total = _end = stream.ReadAtLeast(_bytes, 4, throwOnEndOfStream: false);
        _decoder = (_bytes.AsSpan(0, _end) switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        }).GetDecoder();
    }

    public override int Read(char[] buffer, int index, int count)
    {
        while (true)
        {
            if (_start == _end)
            {
                (_start, _end) = (0, _stream.Read(_bytes));
                CheckSize(_total += _end);
            }

            _decoder.Convert(_bytes.AsSpan(_start.._end), buffer.AsSpan(index, count), flush: _end == 0, out int used, out int made, out _);
            _start += used;
            if (made > 0 || _end == 0)
            {
                return made;
            }
        }
    }

    private static void CheckSize(long bytes)
    {
        if (bytes > InputLimits.Bytes)
        {
            throw new HistoryFormatException("The input is larger than 1 GiB, which is the limit.");
        }
    }
}
