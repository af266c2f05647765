namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>Templates of a <see cref="Phrase"/> that reaches cells through a view, a copy or a reordered list.</summary>
internal sealed class ViewPhrases(Dice dice)
{
    /// <summary>These read nothing guarded and repeat no element, so locks can be taken through them.</summary>
    public static readonly string[] Plain =
        [".OrderBy(e => e.Rank)", ".Where(e => e.IsHot)", ".AsEnumerable().Reverse()", ".Skip(1)", ".Select(e => e)"];

    private static readonly string[] Operators =
    [
        .. Plain, ".OrderByDescending(e => e.N)", ".Where(e => e.N > 1)", ".Select(e => e.Next!)", ".Take(3)",
        ".Append(@)", ".Concat(list)", ".Select(e => (Cell: e, e.Rank)).Select(t => t.Cell)",
    ];

    public string Next() => dice.Below(6) switch
    {
        0 => $"var v# = {View()}; ~ {dice.Pick(Walk("v#"), "v#.First().N", "v#.ElementAt(1).Bump()")}",
        1 => $"var v# = {View()}.{dice.Pick("ToList", "ToArray")}(); ~ {dice.Pick(Walk("v#"), Index("v#"))}",
        2 => $"var v# = {View()}.ToList(); {Reorder("v#")} ~ {dice.Pick(Walk("v#"), Index("v#"), Index("v#"))}",
        3 => $"var v# = {dice.Pick("cells", "list")}{dice.Pick(Plain)}.{dice.Pick("ToList", "ToArray")}(); ~ v#[0].N",
        4 => $"var v# = cells.{dice.Pick($"ToList(); {Reorder("v#")}", $"ToArray(); {ReorderArray()}")} ~ v#[0].N",
        _ => $"{dice.Pick("", "sum += list[0].N; ")}{Reorder("list")} ~ {dice.Pick(Walk("list"), Index("list"))}",
    };

    private string View() => dice.Pick("cells", "cells", "list", "Iterators.Each(cells)")
        + string.Concat(Enumerable.Range(0, 1 + dice.Below(2)).Select(_ => dice.Pick(Operators)).Distinct());

    private string Walk(string name) => dice.Pick(
        $"foreach (var e in {name}) sum += e.N;", $"foreach (var e in {name}) e.Bump();", $"{name}.Sum(e => e.N)");

    private string Index(string name) => dice.Pick(
        $"{name}[0].N", $"{name}[0].Bump()", $"{name}[^1].N", $"for (var i = 0; i < {name}.Count(); i++) sum += {name}[i].N;");

    private string ReorderArray() => dice.Pick(
        "Array.Reverse(v#);", "Array.Sort(v#, (l, r) => l.Rank - r.Rank);", "v#.AsSpan().Reverse();");

    private string Reorder(string name) => dice.Pick(
        $"{name}.Reverse();", $"{name}.Sort((l, r) => l.Rank - r.Rank);", $"Holder.Flip({name});", $"{name}.Insert(0, @);");
}
