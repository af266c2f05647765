using System.Globalization;

namespace LockPoint.History;

/// <summary>Reads the operations in one line or table cell.</summary>
internal sealed class OperationScanner(ParsedEvents typed)
{
    private readonly Dictionary<string, string> _items = new(StringComparer.OrdinalIgnoreCase);
    private string _text = "";
    private int _line;
    private int _at;
    private int _end;

    /// <summary>How many prefixes such as <c>T1:</c> the last scan met.</summary>
    public int Prefixes { get; private set; }

    /// <summary>Reads a range of a line. <paramref name="owner"/> is the transaction of a table's column.</summary>
    public void Scan(string text, int line, Range range, long? owner)
    {
        (_text, _line, _at, _end, Prefixes) = (text, line, range.Start.GetOffset(text.Length), range.End.GetOffset(text.Length), 0);
        long? current = owner;
        while (SkipSeparators())
        {
            int start = _at;
            if (SkipComputation())
            {
                continue;
            }

            string word = Word();
            long? number = Number();
            if (word is "t" or "tx" or "transaction" && number is not null)
            {
                current = Agree(number, owner, start);
                Prefixes++;
                SkipSpaces();
                Accept(':');
            }
            else
            {
                Operation(word, number, current, start);
            }
        }
    }

    /// <summary>The one spelling of an item's name.</summary>
    public string Intern(string name, int line, int column)
    {
        string known = _items.TryAdd(name, name) ? name : _items[name];
        return known == name ? known : throw new HistoryFormatException(
            $"'{Printable.Text(name)}' and '{Printable.Text(known)}' differ only in case. Spell one item one way, or give two items different names.", line, column);
    }

    public static bool IsNamePart(char c) => char.IsLetterOrDigit(c) || char.IsSurrogate(c) || "_.-#/:'$@".Contains(c)
        || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    private char Current => _at < _end ? _text[_at] : '\n';

    private void Operation(string word, long? number, long? current, int start)
    {
        var (kind, mode) = Vocabulary.Meaning(word) ?? throw Error(start, word == "ul"
            ? "'ul' means unlock in some books and update lock in others. Write unlock or lock-U."
            : $"{Found(start)} is not an operation. Expected one such as r1(A), w1(A), c1, a1, lock-S1(A) or unlock1(A); a comment starts with #.");
        (string? item, long? version) = (null, null);
        if (kind is HistoryEventKind.Begin or HistoryEventKind.Commit or HistoryEventKind.Abort)
        {
            number ??= TrailingTransaction();
        }
        else
        {
            (item, version) = Item(start, mayHaveVersion: kind is HistoryEventKind.Read or HistoryEventKind.Write);
        }

        long transaction = Agree(number, current, start) ?? throw Error(start,
            $"{Found(start)} names no transaction. Write its number, as in r1(A) or T1: read(A), or put T1, T2 at the top of the columns.");
        typed.Add(new HistoryEvent(kind, transaction) { Resource = item, Mode = mode, Version = version }, _line, start + 1);
    }

    private (string Name, long? Version) Item(int start, bool mayHaveVersion)
    {
        SkipSpaces();
        char close = Accept('(') ? ')' : Accept('[') ? ']' : throw Error(_at, $"{Found(start)} needs an item in brackets, as in r1(A).");
        SkipSpaces();
        int first = _at;
        string name = Take(IsNamePart).ToString();
        SkipSpaces();

        // A value says nothing about order. After a comma only a number is surely a value, and no second item.
        if (name.Length > 0 && Accept('='))
        {
            Take(c => IsNamePart(c) || " +*".Contains(c));
        }
        else if (name.Length > 0 && Accept(',') && (Take(c => char.IsAsciiDigit(c) || " -.".Contains(c)).IsWhiteSpace() || Current != close))
        {
            throw Error(first, "The brackets hold two names. Write one item in each operation, as in r1(A) r1(B), and a value as in w1(A=5).");
        }

        if (name.Length == 0 || !Accept(close))
        {
            throw Error(_at, $"Expected {(name.Length == 0 ? "the name of an item" : $"'{close}'")}, but found {Found(_at)}.");
        }

        int mark = name.LastIndexOf('@');
        if (!mayHaveVersion || mark <= 0 || name[(mark + 1)..].TrimStart('-') is var digits && (digits.Length == 0 || !digits.All(char.IsAsciiDigit)))
        {
            return (Intern(name, _line, first + 1), null);
        }

        return long.TryParse(name.AsSpan(mark + 1), NumberStyles.None, CultureInfo.InvariantCulture, out long version)
            ? (Intern(name[..mark], _line, first + 1), version)
            : throw Error(first + mark + 1, "The version is negative or too large.");
    }

    /// <summary>Reads the transaction in <c>commit T1</c> or <c>commit(T1)</c>, unless it is the prefix of the next operation.</summary>
    private long? TrailingTransaction()
    {
        int mark = _at;
        SkipSpaces();
        bool bracket = Accept('(');
        long? number = Word() is "t" or "" ? Number() : null;
        SkipSpaces();
        if (bracket ? Accept(')') : number is not null && Current != ':')
        {
            return number;
        }

        _at = mark;
        return null;
    }

    /// <summary>Passes over <c>A := A - 50</c> and <c>display(A + B)</c>, which touch only local variables.</summary>
    private bool SkipComputation()
    {
        int start = _at;
        var name = Take(c => char.IsLetterOrDigit(c) || c == '_');
        SkipSpaces();
        bool assigns = !name.IsEmpty && (Accept('=') || Accept('←') || (Accept(':') && Accept('=')));
        bool shows = name.Equals("display", StringComparison.OrdinalIgnoreCase) || name.Equals("print", StringComparison.OrdinalIgnoreCase);
        if (!assigns && !shows)
        {
            _at = start;
            return false;
        }

        string expression = Take(c => c is not (';' or ',')).ToString();
        if (Vocabulary.Operation().IsMatch(_text.AsSpan(start.._at))
            || expression.Split([' ', '\t', '.', ':'], StringSplitOptions.RemoveEmptyEntries).Any(part => part.Length > 1 && Vocabulary.Meaning(part.ToLowerInvariant()) is not null)
            || (assigns && expression.Zip(expression.Skip(1)).Any(pair => char.IsLetter(pair.First) && pair.Second is '(' or '[')))
        {
            throw Error(start, "This is either a computation that holds an operation, or a second schedule. Put ';' between a computation and an operation, and give one schedule at a time.");
        }

        return true;
    }

    private bool SkipSeparators()
    {
        Take(c => char.IsWhiteSpace(c) || ",;.|-><→⟨⟩{}\"`$*\u001A".Contains(c));
        return _at < _end && Current != '#' && !_text.AsSpan(_at.._end).StartsWith("//");
    }

    private string Word()
    {
        int start = _at;
        while (char.IsLetter(Current) || (Current is '-' or '_' && _at > start && _at + 1 < _end && char.IsLetter(_text[_at + 1])))
        {
            _at++;
        }

        return _text[start.._at].Replace("-", "").Replace("_", "").ToLowerInvariant();
    }

    /// <summary>Reads <c>1</c>, <c>_1</c> or <c>_{1}</c>.</summary>
    private long? Number()
    {
        int mark = _at;
        SkipSpaces();
        bool braced = Accept('_') && Accept('{');
        var digits = Take(char.IsAsciiDigit);
        if (digits.IsEmpty || (braced && !Accept('}')))
        {
            _at = mark;
            return null;
        }

        return long.TryParse(digits, CultureInfo.InvariantCulture, out long number) ? number : throw Error(mark, "The transaction number is too large.");
    }

    private long? Agree(long? own, long? context, int start) => own is null || context is null || own == context
        ? own ?? context
        : throw Error(start, $"{Found(start)} names T{own}, but stands under T{context}.");

    private ReadOnlySpan<char> Take(Func<char, bool> wanted)
    {
        int start = _at;
        while (_at < _end && wanted(_text[_at]))
        {
            _at++;
        }

        return _text.AsSpan(start.._at);
    }

    private void SkipSpaces() => Take(c => c is ' ' or '\t');

    private bool Accept(char wanted)
    {
        bool found = Current == wanted;
        _at += found ? 1 : 0;
        return found;
    }

    private string Found(int start)
    {
        string token = string.Concat(_text[start.._end].TakeWhile(c => !char.IsWhiteSpace(c)).Take(30));
        return token.Length == 0 ? "nothing" : token.Contains('\uFFFD') ? "text that is not UTF-8 (save the file as UTF-8)" : $"'{Printable.Text(token)}'";
    }

    private HistoryFormatException Error(int at, string problem) => new(char.ToUpperInvariant(problem[0]) + problem[1..], _line, at + 1);
}
