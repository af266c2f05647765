using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace LockPoint.Postgres.Tests.Support;

/// <summary>Passes connections on to another port on loopback, and can cut them.</summary>
public sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentQueue<(TcpClient Near, TcpClient Far)> links = [];

    public Relay(int target)
    {
        listener.Start();
        _ = AcceptAsync(target);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public bool CutOldest()
    {
        var found = links.TryDequeue(out var link);
        link.Near?.Dispose();
        link.Far?.Dispose();
        return found;
    }

    public void Dispose()
    {
        listener.Dispose();
        while (CutOldest())
        {
        }
    }

    private async Task AcceptAsync(int target)
    {
        while (true)
        {
            var (near, far) = (await listener.AcceptTcpClientAsync(), new TcpClient { NoDelay = true });
            await far.ConnectAsync(IPAddress.Loopback, target);
            links.Enqueue((near, far));
            _ = near.GetStream().CopyToAsync(far.GetStream());
            _ = far.GetStream().CopyToAsync(near.GetStream());
        }
    }
}
