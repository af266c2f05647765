using System.Buffers;
using System.Text.Json;

namespace LockPoint.History;

/// <summary>Streams events as a recording in JSON Lines, through a buffer of about 64 KiB. Not thread-safe.</summary>
public sealed class HistoryWriter : IDisposable
{
    private const int BufferSize = 1 << 16;

    private readonly Stream _stream;
    private readonly ArrayBufferWriter<byte> _buffer = new(BufferSize);
    private readonly Utf8JsonWriter _json;
    private bool _disposed;

    /// <summary>Starts a recording. The stream stays the caller's to close.</summary>
    public HistoryWriter(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        _stream = stream;
        _json = new Utf8JsonWriter(_buffer);
        _json.WriteStartObject();
        _json.WriteString("format"u8, RecordingFormat.Name);
        _json.WriteNumber("version"u8, RecordingFormat.Version);
        EndLine();
    }

    /// <summary>Appends an event.</summary>
    /// <exception cref="ArgumentException">The event lacks a member that its kind needs.</exception>
    public void Write(in HistoryEvent historyEvent)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (historyEvent.Defect() is { } defect)
        {
            throw new ArgumentException(defect, nameof(historyEvent));
        }

        _json.WriteStartObject();
        WriteFields(historyEvent);
        EndLine();
        if (_buffer.WrittenCount >= BufferSize)
        {
            Drain();
        }
    }

    /// <summary>Writes what is buffered, and flushes the stream.</summary>
    public void Flush()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        Drain();
        _stream.Flush();
    }

    /// <summary>Flushes, and leaves the stream open.</summary>
    public void Dispose()
    {
        if (!_disposed)
        {
            _disposed = true;
            _json.Dispose();
            Drain();
            _stream.Flush();
        }
    }

    private void WriteFields(in HistoryEvent e)
    {
        _json.WriteString("event"u8, RecordingFormat.Kinds[(int)e.Kind]);
        _json.WriteNumber("tx"u8, e.Transaction);
        Optional("ns"u8, e.Time.Ticks * TimeSpan.NanosecondsPerTick);
        Optional("resource"u8, e.Resource);
        Optional("property"u8, e.Property);
        Optional("mode"u8, e.Mode is { } mode ? ModeRules.Abbreviate(mode) : null);
        Optional("parent"u8, e.Parent);
        Optional("tree"u8, e.IsTree);
        Optional("new"u8, e.IsNew);
        Optional("method"u8, e.Method);
        Optional("protocol"u8, e.Protocol);
        Optional("isolation"u8, e.Isolation);
        Optional("attempt"u8, e.Attempt);
        Optional("savepoint"u8, e.Savepoint);
        Optional("cause"u8, e.Cause);
        if (e.Version is { } version)
        {
            _json.WriteNumber("version"u8, version);
        }

        if (e.Blockers is { } blockers)
        {
            _json.WriteStartArray("blockers"u8);
            for (int i = 0; i < blockers.Count; i++)
            {
                _json.WriteNumberValue(blockers[i]);
            }

            _json.WriteEndArray();
        }
    }

    private void Optional(ReadOnlySpan<byte> name, string? value)
    {
        if (value is not null)
        {
            _json.WriteString(name, value);
        }
    }

    private void Optional(ReadOnlySpan<byte> name, long value)
    {
        if (value != 0)
        {
            _json.WriteNumber(name, value);
        }
    }

    private void Optional(ReadOnlySpan<byte> name, bool value)
    {
        if (value)
        {
            _json.WriteBoolean(name, true);
        }
    }

    private void EndLine()
    {
        _json.WriteEndObject();
        _json.Flush();
        _json.Reset();
        _buffer.Write("\n"u8);
    }

    private void Drain()
    {
        // After a failed write the stream holds an unknown part of the buffer, so it is never sent again.
        var pending = _buffer.WrittenSpan;
        _buffer.ResetWrittenCount();
        _stream.Write(pending);
    }
}
