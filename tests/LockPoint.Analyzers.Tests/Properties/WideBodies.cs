using System.Globalization;
using System.Text.RegularExpressions;

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Random methods of a few phrases. Their lock calls, if any, are mostly right, and now and then not.</summary>
internal sealed partial class WideBodies(Dice dice)
{
    private readonly ViewPhrases views = new(dice);
    private readonly List<string> deck = [];
    private int names;

    public WideMethod Next(string name, Scheme scheme)
    {
        var protocol = dice.Pick(WideModel.ProtocolsOf(scheme));
        var takesLocks = scheme is Scheme.TwoPhase or Scheme.Tree && dice.Percent(65);
        var descends = scheme == Scheme.Tree && dice.Percent(40);
        string[] cells = descends ? ["a", "child"] : scheme == Scheme.Tree ? ["a"] : ["a", "b"];
        var strays = protocol != Protocol.StrictTwoPhase && dice.Percent(scheme is Scheme.TwoPhase or Scheme.Tree ? 3 : 25);
        var phrases = Enumerable.Range(0, dice.Pick(1, 1, 1, 1, 2, 3)).Select(_ => NextPhrase(cells, strays)).ToList();
        var infersLocks = !takesLocks || dice.Percent(50);
        List<string> lines = takesLocks
            ? HandLocked(protocol, phrases, descends, setsUpFirst: !infersLocks && !descends && dice.Percent(30))
            : [descends ? "var child = a.Next!;" : "", .. phrases.Select(phrase => phrase.SetUp), .. phrases.Select(Use)];
        var body = string.Join(" ", lines.Where(line => line.Length > 0));
        return new(name, protocol, infersLocks, takesLocks, body);
    }

    /// <summary>A method that locks all that a template names, sets it up, releases the locks, and only then uses it.</summary>
    public WideMethod UsedLate(string name, string template)
    {
        var phrase = Fill(template, ["a"]);
        var locks = phrase.Subjects.Distinct().Select(Whole).ToList();
        var body = string.Concat(locks.Select(target => $"{target.Loop}tx.Lock({target.Name}, LockMode.Exclusive); "))
            + phrase.SetUp + string.Concat(locks.Select(target => $" {target.Loop}tx.Unlock({target.Name});"));
        return new(name, Protocol.TwoPhase, InfersLocks: false, TakesLocks: true, $"{body} {phrase.Use}");
    }

    private static (string Loop, string Name) Whole(string subject) => subject switch
    {
        "bell" => ("", "bell.Watched"),
        "holder" => ("", "holder.Current"),
        "cells" or "list" or "coins" or "tokens" => ($"foreach (var k in {subject}) ", "k"),
        _ => ("", subject),
    };

    [GeneratedRegex("@")]
    private static partial Regex AnyCell();

    [GeneratedRegex("[Cc]oin")]
    private static partial Regex AnyCoin();

    /// <summary>One that strays uses tokens, which belong to another scheme, in place of coins.</summary>
    private Phrase NextPhrase(string[] cells, bool strays)
    {
        var text = strays ? dice.Pick([.. ImplicitPhrases.All.Where(HasTokenForm)])
            : dice.Percent(22) ? views.Next() : Deal();
        return Fill(strays ? AnyCoin().Replace(text, match => match.Value == "Coin" ? "Token" : "token") : text, cells);

        static bool HasTokenForm(string text) => AnyCoin().IsMatch(text) && !text.Contains("Purse", StringComparison.Ordinal);
    }

    private Phrase Fill(string template, string[] cells)
    {
        var text = template.Replace("#", (++names).ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal);
        return Phrase.Parse(AnyCell().Replace(text, _ => dice.Pick(cells)));
    }

    /// <summary>No phrase comes twice before all have come once.</summary>
    private string Deal()
    {
        deck.AddRange(deck.Count == 0 ? ImplicitPhrases.All : []);
        var text = dice.Pick(deck);
        deck.Remove(text);
        return text;
    }

    private string Use(Phrase phrase) => dice.Percent(15) ? $"if ({dice.Pick("p", "!p")}) {{ {phrase.Use} }}" : phrase.Use;

    private List<string> HandLocked(Protocol protocol, List<Phrase> phrases, bool descends, bool setsUpFirst)
    {
        var writes = protocol == Protocol.Tree || (phrases.Any(phrase => phrase.Writes) && dice.Percent(90));
        var mode = writes ? "LockMode.Exclusive" : "LockMode.Shared";
        var releases = dice.Percent(protocol switch
        {
            Protocol.TwoPhase or Protocol.Tree => 75,
            Protocol.StrictTwoPhase when !writes => 75,
            _ => 5,
        });

        // Now and then a subject is forgotten, and another is locked in its place.
        var subjects = phrases.SelectMany(phrase => phrase.Subjects).Select(subject => dice.Percent(15) ? "b" : subject);
        var picksFirst = phrases.Any(phrase => phrase.Use.Contains("[0]", StringComparison.Ordinal));
        var locks = (descends ? ["a", "child"] : subjects.Distinct()).Select(name => Target(name, picksFirst)).ToList();
        var late = phrases.Where(_ => releases && dice.Percent(45)).ToList();
        return
        [
            .. phrases.Where(_ => setsUpFirst).Select(phrase => phrase.SetUp),
            .. locks.Select(target => (target.Name == "child" ? "var child = a.Next!; " : "")
                + $"{target.Loop}tx.Lock({target.Name}, {mode});"),
            .. phrases.Where(_ => !setsUpFirst).Select(phrase => phrase.SetUp),
            .. phrases.Except(late).Select(Use),
            .. locks.Where((_, i) => releases && (i == 0 || dice.Percent(50)))
                .Select(target => $"{target.Loop}tx.Unlock({target.Name});"),
            .. late.Select(Use),
        ];
    }

    private (string Loop, string Name) Target(string subject, bool picksFirst) => subject switch
    {
        "cells" or "list" when dice.Percent(picksFirst ? 60 : 15) => ("", $"{subject}[0]"),
        "cells" or "list" when dice.Percent(25) => ($"foreach (var k in {subject}{dice.Pick(ViewPhrases.Plain)}) ", "k"),
        _ => Whole(subject),
    };
}
