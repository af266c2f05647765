using System.Diagnostics;
using LockPoint.Locking;

namespace LockPoint.History;

/// <summary>
/// Records what transactions do, in the order in which they do it. Give it to <see cref="LockManagerOptions.Recorder"/>.
/// A recorder that fails or fills up stops recording and lets the transactions go on; it throws when asked for the result.
/// </summary>
public sealed class HistoryRecorder : IDisposable
{
    private const int DefaultCapacity = 1_000_000;

    private readonly object gate = new();
    private readonly long started = Stopwatch.GetTimestamp();
    private readonly HistoryWriter? writer;
    private readonly List<HistoryEvent>? events;
    private readonly int capacity;
    private Exception? failure;
    private long transactions;
    private bool disposed;

    /// <summary>Records up to a million events in memory, for <see cref="ToHistory"/>.</summary>
    public HistoryRecorder()
        : this(DefaultCapacity)
    {
    }

    /// <summary>Records in memory, for <see cref="ToHistory"/>.</summary>
    /// <param name="capacity">The most events to keep.</param>
    public HistoryRecorder(int capacity)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(capacity);
        this.capacity = capacity;
        events = [];
    }

    /// <summary>Streams a recording in JSON Lines, through a buffer of fixed size. A slow stream slows the transactions.</summary>
    /// <param name="stream">Where to write. It stays the caller's to close.</param>
    public HistoryRecorder(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        writer = stream.CanWrite ? new HistoryWriter(stream) : throw new ArgumentException("The stream must be writable.", nameof(stream));
    }

    /// <summary>The events recorded in memory so far.</summary>
    /// <exception cref="InvalidOperationException">The recorder writes to a stream, or its capacity was exceeded.</exception>
    public TransactionHistory ToHistory()
    {
        HistoryEvent[] copy;
        using (Latch.Enter(gate))
        {
            copy = events is null ? throw new InvalidOperationException("This recorder writes to a stream. Read that with TransactionHistory.Read.")
                : failure is not null ? throw new InvalidOperationException(failure.Message)
                : [.. events];
        }

        return new TransactionHistory(copy);
    }

    /// <summary>Writes what is buffered to the stream, if there is one.</summary>
    /// <exception cref="IOException">A write has failed, and the recording stops there.</exception>
    public void Flush()
    {
        using (Latch.Enter(gate))
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            Drain();
        }
    }

    /// <summary>Stops recording and flushes. Transactions may go on.</summary>
    /// <exception cref="IOException">A write has failed, and the recording stops there.</exception>
    public void Dispose()
    {
        using (Latch.Enter(gate))
        {
            if (!disposed)
            {
                disposed = true;
                Drain();
                writer?.Dispose();
            }
        }
    }

    internal long NextTransaction() => Interlocked.Increment(ref transactions);

    /// <summary>The events in memory after the first <paramref name="count"/>.</summary>
    internal List<HistoryEvent> Since(int count)
    {
        using (Latch.Enter(gate))
        {
            return failure is null ? events![count..] : throw new InvalidOperationException(failure.Message);
        }
    }

    /// <summary>Never throws: the caller may be halfway through a commit.</summary>
    internal void Add(in HistoryEvent happened)
    {
        using (Latch.Enter(gate))
        {
            if (disposed || failure is not null)
            {
                return;
            }

            try
            {
                var timed = happened with { Time = Stopwatch.GetElapsedTime(started) };
                writer?.Write(timed);
                events?.Add(events.Count < capacity ? timed : throw new InvalidOperationException(
                    $"The run had more than {capacity} events, so its history is incomplete. Raise the capacity, or record to a stream."));
            }
            catch (Exception error)
            {
                failure = error;
            }
        }
    }

    private void Drain()
    {
        try
        {
            if (failure is null)
            {
                writer?.Flush();
            }
        }
        catch (Exception error)
        {
            failure = error;
        }

        if (writer is not null && failure is not null)
        {
            throw new IOException($"The recording is incomplete, because a write failed: {failure.Message}", failure);
        }
    }
}
