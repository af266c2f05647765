using System.Text.Json.Nodes;

namespace LockPoint.Tool.Tests;

/// <summary>The JSON report of a replay.</summary>
internal sealed class Replayed
{
    private readonly JsonNode _json;

    public Replayed(string schedule, string options = "")
    {
        var outcome = Run(schedule, $"{options} --format json");
        Assert.True(outcome.ExitCode is 0 or 1, $"{schedule} {options}\n{outcome.Error}");
        (ExitCode, _json) = (outcome.ExitCode, JsonNode.Parse(outcome.Output)!);
    }

    public int ExitCode { get; }

    public JsonNode Verdict => _json["verdict"]!;

    public string SerialOrder => string.Join(' ', Verdict["serialOrder"]!.AsArray());

    public IEnumerable<JsonNode> Steps => _json["steps"]!.AsArray()!;

    /// <summary>Each abort as its transaction and cause.</summary>
    public string[] Aborts => [.. Of("abort").Select(step => $"{step["transaction"]} {step["cause"]}")];

    public static Outcome Run(string schedule, string options) => Outcome.Of(schedule, ["replay", "-", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    /// <summary>The sentences of the steps of some kinds.</summary>
    public string[] Told(params string[] kinds) => [.. Of(kinds).Select(step => (string)step["text"]!)];

    private IEnumerable<JsonNode> Of(params string[] kinds) => Steps.Where(step => kinds.Contains((string)step["kind"]!));
}
