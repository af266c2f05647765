namespace LockPoint.Tool;

/// <summary>A thread that runs only while its caller stands still, so that no race can decide anything.</summary>
internal sealed class Coroutine(Action body)
{
    /// <summary>A turn takes microseconds. This only turns a fault in the engine from a hang into an error.</summary>
    private static readonly TimeSpan LongestTurn = TimeSpan.FromSeconds(60);

    private readonly object _gate = new();
    private Thread? _thread;
    private bool _isRunning;
    private Exception? _fault;

    /// <summary>Runs the body until it yields or ends.</summary>
    /// <exception cref="EngineFaultException">The body threw, or did neither.</exception>
    public void Resume()
    {
        lock (_gate)
        {
            _isRunning = true;
            Monitor.PulseAll(_gate);
            if (_thread is null)
            {
                (_thread = new Thread(Run) { IsBackground = true }).UnsafeStart();
            }

            while (_isRunning)
            {
                if (!Monitor.Wait(_gate, LongestTurn) && _isRunning)
                {
                    throw new EngineFaultException($"An operation neither ended nor waited within {LongestTurn.TotalSeconds} seconds.");
                }
            }
        }

        if (_fault is not null)
        {
            throw new EngineFaultException(_fault.ToString());
        }
    }

    /// <summary>Called by the body. Returns at the next <see cref="Resume"/>.</summary>
    public void Yield()
    {
        lock (_gate)
        {
            HandBack();
            while (!_isRunning)
            {
                Monitor.Wait(_gate);
            }
        }
    }

    private void Run()
    {
        try
        {
            body();
        }
        catch (Exception fault)
        {
            _fault = fault;
        }

        lock (_gate)
        {
            HandBack();
        }
    }

    private void HandBack()
    {
        _isRunning = false;
        Monitor.PulseAll(_gate);
    }
}

/// <summary>The engine did something that no schedule should be able to make it do.</summary>
internal sealed class EngineFaultException(string message) : Exception(message);
