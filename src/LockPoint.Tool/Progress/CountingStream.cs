namespace LockPoint.Tool;

/// <summary>Counts the bytes read from a stream, for another thread to show.</summary>
internal sealed class CountingStream(Stream inner) : Stream
{
    private readonly long? _total = inner.CanSeek ? inner.Length : null;
    private long _read;

    public override bool CanRead => true;

    public override bool CanSeek => inner.CanSeek;

    public override bool CanWrite => false;

    public override long Length => inner.Length;

    public override long Position { get => inner.Position; set => inner.Position = value; }

    /// <summary>Null before the first megabyte, which keeps the terminal clear for a person who is typing the input.</summary>
    public string? Describe() => Volatile.Read(ref _read) / 1_000_000 is > 0 and var megabytes
        ? $"Reading: {megabytes}{(_total > 0 ? $" of {_total / 1_000_000}" : "")} MB"
        : null;

    public override int Read(byte[] buffer, int offset, int count)
    {
        int read = inner.Read(buffer, offset, count);
        Interlocked.Add(ref _read, read);
        return read;
    }

    public override long Seek(long offset, SeekOrigin origin) => inner.Seek(offset, origin);

    public override void Flush() => inner.Flush();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
