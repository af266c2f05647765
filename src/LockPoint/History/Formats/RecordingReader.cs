using System.Text;
using System.Text.Json;

namespace LockPoint.History;

/// <summary>Reads a recording, starting at the line that <paramref name="lines"/> stands on.</summary>
internal sealed class RecordingReader(LineReader lines, ParsedEvents parsed)
{
    // A name recurs in many events, which then share one string.
    private readonly HashSet<string> _names = [];
    private string _field = "";

    public static bool Recognizes(string firstLine) =>
        firstLine.AsSpan().TrimStart() is ['{', .. var rest] && rest.TrimStart() is [] or ['"' or '}', ..];

    public void Read()
    {
        lines.IsJson = true;
        ReadHeader();
        while (lines.SkipBlankLines())
        {
            try
            {
                parsed.Add(ReadEvent(), lines.Number, 0);
            }
            catch (JsonException) when (!lines.IsTerminated && IsUnfinished())
            {
                parsed.Warnings.Add($"The recording is cut off in line {lines.Number}, and is judged up to there.");
            }
            catch (JsonException invalid)
            {
                int column = Encoding.UTF8.GetCharCount(Bytes(), 0, (int)(invalid.BytePositionInLine ?? 0)) + 1;
                throw new HistoryFormatException("This is not valid JSON. A recording has one whole object on each line.", lines.Number, column);
            }
            catch (Exception wrong) when (wrong is InvalidOperationException or FormatException and not HistoryFormatException)
            {
                throw Error($"The value of \"{_field}\" is of the wrong type or out of range.");
            }
        }

        if (parsed.Events.Count == 0)
        {
            parsed.Warnings.Add("The recording has no events.");
        }
    }

    private void ReadHeader()
    {
        int version;
        try
        {
            using var header = JsonDocument.Parse(Bytes());
            version = header.RootElement.GetProperty("format").ValueEquals(RecordingFormat.Name) ? header.RootElement.GetProperty("version").GetInt32() : 0;
        }
        catch (Exception wrong) when (wrong is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            version = 0;
        }

        if (version != RecordingFormat.Version)
        {
            throw Error(version > RecordingFormat.Version
                ? $"The recording has format version {version}, and this LockPoint reads version {RecordingFormat.Version}. Update it."
                : $$"""A recording starts with the line {"format":"{{RecordingFormat.Name}}","version":{{RecordingFormat.Version}}}.""");
        }
    }

    private HistoryEvent ReadEvent()
    {
        var json = new Utf8JsonReader(Bytes());
        if (!json.Read() || json.TokenType != JsonTokenType.StartObject)
        {
            throw Error("An event must be a JSON object.");
        }

        string? kind = null, resource = null, property = null, mode = null, parent = null, method = null, protocol = null, isolation = null, cause = null, format = null;
        long? transaction = null, version = null;
        long nanoseconds = 0;
        int attempt = 0, savepoint = 0;
        bool tree = false, isNew = false;
        List<long>? blockers = null;
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            _field = json.GetString()!;
            json.Read();
            switch (json.TokenType == JsonTokenType.Null ? null : _field)
            {
                case "event": kind = json.GetString(); break;
                case "tx": transaction = json.GetInt64(); break;
                case "ns": nanoseconds = json.GetInt64(); break;
                case "resource": resource = Name(ref json); break;
                case "property": property = Name(ref json); break;
                case "mode": mode = json.GetString(); break;
                case "parent": parent = Name(ref json); break;
                case "tree": tree = json.GetBoolean(); break;
                case "new": isNew = json.GetBoolean(); break;
                case "method": method = Name(ref json); break;
                case "protocol": protocol = Name(ref json); break;
                case "isolation": isolation = Name(ref json); break;
                case "version": version = json.GetInt64(); break;
                case "attempt": attempt = json.GetInt32(); break;
                case "savepoint": savepoint = json.GetInt32(); break;
                case "cause": cause = Name(ref json); break;
                case "blockers": blockers = Numbers(ref json); break;
                case "format": format = _field; json.Skip(); break;
                default: json.Skip(); break;
            }
        }

        // Throws if anything follows the object.
        json.Read();
        if (lines.Text.Contains('\uFFFD'))
        {
            throw Error("The line has bytes that are not valid in the file's encoding. A recording is UTF-8.");
        }

        if (kind is null || transaction is null)
        {
            throw Error(format is null ? "An event needs \"event\" and \"tx\"." : "A second recording starts here. Judge each on its own.");
        }

        int known = Array.IndexOf(RecordingFormat.Kinds, kind);
        return new HistoryEvent(known >= 0 ? (HistoryEventKind)known : throw Error($"\"{Printable.Text(kind)}\" is no known event."), transaction.Value)
        {
            Time = TimeSpan.FromTicks(nanoseconds / TimeSpan.NanosecondsPerTick),
            Resource = resource,
            Property = property,
            Mode = mode is null ? null : Mode(mode),
            Parent = parent,
            IsTree = tree,
            IsNew = isNew,
            Method = method,
            Protocol = protocol,
            Isolation = isolation,
            Version = version,
            Attempt = attempt,
            Savepoint = savepoint,
            Cause = cause,
            Blockers = blockers,
        };
    }

    /// <summary>Whether the line is the start of an object, as opposed to a damaged one. A crash may leave zeros after it.</summary>
    private bool IsUnfinished()
    {
        var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(lines.Text.TrimEnd('\0', '\uFFFD')), isFinalBlock: false, default);
        try
        {
            while (json.Read())
            {
            }

            return true;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private LockMode Mode(string name) => Array.FindIndex(ModeRules.All, mode => ModeRules.Abbreviate(mode) == name) is >= 0 and var found
        ? ModeRules.All[found]
        : throw Error($"\"{Printable.Text(name)}\" is no lock mode. Use IS, IX, S, U, SIX or X.");

    private string Name(ref Utf8JsonReader json)
    {
        string name = json.GetString()!;
        return _names.Add(name) || !_names.TryGetValue(name, out string? shared) ? name : shared;
    }

    private List<long> Numbers(ref Utf8JsonReader json)
    {
        List<long> numbers = json.TokenType == JsonTokenType.StartArray ? [] : throw Error($"The value of \"{_field}\" must be an array.");
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            numbers.Add(json.GetInt64());
        }

        return numbers;
    }

    private byte[] Bytes() => Encoding.UTF8.GetBytes(lines.Text);

    private HistoryFormatException Error(string problem) => new(problem, lines.Number);
}
