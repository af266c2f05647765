using System.Text.RegularExpressions;

namespace LockPoint.History;

/// <summary>The words of typed schedules.</summary>
internal static partial class Vocabulary
{
    /// <summary>What a word in lower case, without hyphens or underscores, stands for. A grant is as yet only a request.</summary>
    public static (HistoryEventKind Kind, LockMode? Mode)? Meaning(string word) => word switch
    {
        "r" or "read" or "readitem" => (HistoryEventKind.Read, null),
        "w" or "write" or "writeitem" => (HistoryEventKind.Write, null),
        "c" or "com" or "commit" or "commits" => (HistoryEventKind.Commit, null),
        "a" or "abort" or "aborts" or "rollback" => (HistoryEventKind.Abort, null),
        "b" or "begin" or "start" => (HistoryEventKind.Begin, null),
        "u" or "unlock" or "unlocks" or "unlockx" or "ru" or "wu" or "release" => (HistoryEventKind.Release, null),
        "locks" or "slock" or "sl" or "ls" or "s" or "rl" or "rlock" or "readlock" => (HistoryEventKind.Grant, LockMode.Shared),
        "lockx" or "xlock" or "xl" or "lx" or "x" or "wl" or "wlock" or "writelock" or "l" or "lock" => (HistoryEventKind.Grant, LockMode.Exclusive),
        "locku" or "updatelock" => (HistoryEventKind.Grant, LockMode.Update),
        "lockis" or "isl" or "is" => (HistoryEventKind.Grant, LockMode.IntentionShared),
        "lockix" or "ixl" or "ix" => (HistoryEventKind.Grant, LockMode.IntentionExclusive),
        "locksix" or "sixl" or "six" => (HistoryEventKind.Grant, LockMode.SharedIntentionExclusive),
        "upgrade" or "upgradex" => (HistoryEventKind.Upgrade, LockMode.Exclusive),
        "downgrade" or "downgrades" => (HistoryEventKind.Downgrade, LockMode.Shared),
        _ => null,
    };

    /// <summary>Replaces subscripts, full-width forms, dashes and odd spaces one for one, so that columns stay true.</summary>
    public static string Plain(string line) => System.Text.Ascii.IsValid(line) ? line : string.Concat(line.Select(c => c switch
    {
        >= '₀' and <= '₉' => (char)(c - '₀' + '0'),
        >= '！' and <= '～' => (char)(c - '！' + '!'),
        >= '\u2010' and <= '\u2015' or '\u2212' => '-',
        '“' or '”' => '"',
        '‘' or '’' => '\'',
        '\u200B' or '\uFEFF' => ' ',
        _ => c != '\t' && char.IsWhiteSpace(c) ? ' ' : c,
    }));

    /// <summary>Text that may be an operation, even a mistyped one. Such text is never passed over in silence.</summary>
    [GeneratedRegex(
        @"\b(?>\p{L}+)_?\{?(?>\d+)\}?[(\[]|\b(r|w|read|write|(read|write)_item|lock|unlock|lock[-_]?[sx])(?>\s*\d*\s*)[(\[]|\b([rwca]|read|write|commit|abort)_?\d+\b|^\W*(commit|abort|rollback)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    public static partial Regex Operation();

    /// <summary>The start of a line that is a comment, a code fence or a rule.</summary>
    [GeneratedRegex(@"^(?>[\s""]*)(#|//|%|```\w*\s*$|(?>[-=_+|:*\s,;""]*)$|(?<dashes>--)(?!-*>))", RegexOptions.ExplicitCapture)]
    public static partial Regex Remark();

    /// <summary>A bracket straight after a word or number, which only a heading such as <c>Exercise 3(b)</c> has in innocence.</summary>
    [GeneratedRegex(@"^(?!\W*(exercise|example|question|problem|schedule|figure|part|task)).*?\w[(\[]", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    public static partial Regex Call();

    /// <summary>A line that starts with a transaction, as in <c>T1: read(A)</c>, rather than with prose about one.</summary>
    [GeneratedRegex(@"^(?>[\W\d]*)T_?\d+(?>\s*)([:,;|]|(?>[\p{L}_-]+)(?>\s*)([(\[]|$)|(r|w|read|write|lock|unlock|commit|abort)\b)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    public static partial Regex TransactionFirst();
}
