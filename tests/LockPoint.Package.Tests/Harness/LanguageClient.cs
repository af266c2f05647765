using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace LockPoint.Package.Tests.Harness;

/// <summary>The editor's side of the Language Server Protocol, one request at a time.</summary>
internal sealed class LanguageClient(Command server, object settings)
{
    private const string LengthHeader = "Content-Length:";

    private int lastId;

    public Task Notify(string method, object parameters) => Send(new { jsonrpc = "2.0", method, @params = parameters });

    public async Task<JsonNode?> Request(string method, object parameters)
    {
        var id = ++lastId;
        await Send(new { jsonrpc = "2.0", id, method, @params = parameters });
        while (true)
        {
            var message = await Receive().WaitAsync(Command.Limit);
            if (message["method"] is null && (int?)message["id"] == id)
            {
                Assert.True(message["error"] is null, message.ToJsonString());
                return message["result"];
            }

            if (message["method"] is { } asked && message["id"] is { } theirs)
            {
                var result = (string?)asked == "workspace/configuration" ? message["params"]!["items"]!.AsArray().Select(_ => settings) : null;
                await Send(new { jsonrpc = "2.0", id = theirs, result });
            }
        }
    }

    private async Task Send(object message)
    {
        var body = JsonSerializer.SerializeToUtf8Bytes(message);
        await server.Input.WriteAsync(Encoding.ASCII.GetBytes($"{LengthHeader} {body.Length}\r\n\r\n"));
        await server.Input.WriteAsync(body);
        await server.Input.FlushAsync();
    }

    private async Task<JsonNode> Receive()
    {
        var header = "";
        while (!header.EndsWith("\r\n\r\n", StringComparison.Ordinal))
        {
            header += (char)(await Read(1))[0];
        }

        var length = header.Split("\r\n").Single(line => line.StartsWith(LengthHeader, StringComparison.Ordinal))[LengthHeader.Length..];
        return JsonNode.Parse(await Read(int.Parse(length, CultureInfo.InvariantCulture)))!;
    }

    private async Task<byte[]> Read(int count)
    {
        var bytes = new byte[count];
        return await server.Output.BaseStream.ReadAtLeastAsync(bytes, count, throwOnEndOfStream: false) == count
            ? bytes
            : throw new InvalidOperationException($"The language server ended: {await server.Errors}");
    }
}
