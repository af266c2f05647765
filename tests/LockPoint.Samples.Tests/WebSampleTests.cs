namespace LockPoint.Samples.Tests;

/// <summary>Starts a web sample on loopback, afresh for each test.</summary>
public abstract class WebSampleTests : IAsyncLifetime, IDisposable
{
    private readonly Command server;

    protected WebSampleTests(string name)
    {
        var sample = new Sample(name, name);
        server = new(sample.Folder, "dotnet", sample.Program, "--urls", "http://127.0.0.1:0");
    }

    protected HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Command.Limit };

    public async Task InitializeAsync()
    {
        while (Client.BaseAddress is null)
        {
            var line = await server.Output.ReadLineAsync().WaitAsync(Command.Limit) ?? throw new InvalidOperationException(await server.Errors);
            Client.BaseAddress = line.Split("Now listening on: ") is [_, var address] ? new Uri(address) : null;
        }

        // A full pipe would stall the server's log.
        _ = server.Output.ReadToEndAsync();
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose()
    {
        GC.SuppressFinalize(this);
        Client.Dispose();
        server.Dispose();
    }
}
