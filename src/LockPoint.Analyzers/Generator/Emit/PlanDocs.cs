using System.Text.RegularExpressions;
using LockPoint.Analyzers.Model;
using LockPoint.Analyzers.Planning;
using Microsoft.CodeAnalysis.CSharp;

namespace LockPoint.Analyzers.Generator.Emit;

/// <summary>The entry point's XML documentation: the method's own, and the lock plan.</summary>
internal static class PlanDocs
{
    private static readonly char[] LineEnds = ['\r', '\n', '\u0085', '\u2028', '\u2029'];

    public static IEnumerable<string> Lines(Signature signature, TransactionOptions options, Plan plan)
    {
        var declaration = signature.DeclaredEntry is { Syntax: var entry } && entry.GetLeadingTrivia().ToString().Contains("///")
            ? entry
            : signature.Syntax;
        var own = string.Join("\n", DocumentationOf(declaration));
        var handle = $"name\\s*=\\s*[\"']{Regex.Escape(signature.HandleName.TrimStart('@'))}[\"']";
        own = Regex.Replace(own, $"<param\\s+{handle}\\s*(/>|>.*?</param>)\n?", "", RegexOptions.Singleline);
        own = Regex.Replace(own, $"<paramref\\s+{handle}\\s*/>", "the transaction");
        own = own.Length > 0 ? own : $"<summary>Runs <c>{Spell.Xml(signature.Method.Name)}</c> as a transaction.</summary>";
        var remarks = string.Join("\n", Describe(options, plan));
        var end = own.LastIndexOf("</remarks>", StringComparison.Ordinal);
        var whole = end < 0 ? $"{own.TrimEnd()}\n<remarks>\n{remarks}\n</remarks>" : own.Insert(end, $"\n{remarks}\n");
        return whole.Split('\n').Select(line => $"/// {line}".TrimEnd());
    }

    private static IEnumerable<string> DocumentationOf(SyntaxNode declaration) => declaration.GetLeadingTrivia()
        .Where(trivia => !trivia.IsKind(SyntaxKind.DisabledTextTrivia))
        .SelectMany(trivia => trivia.ToFullString().Split(LineEnds))
        .Select(line => line.Trim())
        .Where(line => line.StartsWith("///", StringComparison.Ordinal) && !line.StartsWith("////", StringComparison.Ordinal))
        .Select(line => line.Substring(line.StartsWith("/// ", StringComparison.Ordinal) ? 4 : 3));

    private static IEnumerable<string> Describe(TransactionOptions options, Plan plan)
    {
        if (!options.AllowsLockCalls && options.Protocol != Protocol.TwoVersionLocking)
        {
            var readOnly = plan.IsReadOnly ? ", read-only" : "";
            return [$"<para>Runs under <c>Protocol.{options.Protocol}</c>{readOnly}, and takes no locks.</para>"];
        }

        var later = plan.Insertions.Concat(plan.Helpers.SelectMany(helper => helper.Insertions))
            .SelectMany(insertion => insertion.Calls)
            .Where(call => call.Kind <= CallKind.Release);
        var calls = plan.Entry.Select(call => Describe(call, "On entry")).Concat(later.Select(call => Describe(call, "Then")));
        string?[] notes =
        [
            options.Isolation switch
            {
                Isolation.RepeatableRead => "At repeatable read, a dictionary's absent keys and gaps are not kept locked.",
                Isolation.ReadCommitted => "At read committed, each read takes a lock for itself alone.",
                Isolation.ReadUncommitted => "At read uncommitted, reads take no locks.",
                _ => null,
            },
            plan.HasLockCalls ? "The method's own lock calls are taken as written." : null,
            plan.Fallback is { } reason ? $"The body runs as written, because {reason}." : null,
            plan.LocksOnDemand ? "Other locks are taken when an access needs them." : null,
            "What is still held is released at the end, leaf first.",
        ];
        const int MostLines = 12;
        var lines = calls.Distinct().ToList();
        string[] rest = lines.Count > MostLines ? [$"Then {lines.Count - MostLines} more steps: see the generated code."] : [];
        return
        [
            $"<para>Lock plan, under <c>Protocol.{options.Protocol}</c>:</para>",
            "<list type=\"number\">",
            .. lines.Take(MostLines).Concat(rest).Concat(notes.OfType<string>()).Select(line => $"<item>{line}</item>"),
            "</list>",
        ];
    }

    private static string Describe(PlannedCall call, string when)
    {
        static string NameOf(PlannedLock planned) => $"<c>{Spell.Xml(planned.Name.Display)}</c>";

        var locks = string.Join("; ", call.Locks.GroupBy(planned => planned.Mode)
            .Select(mode => $"{mode.Key.LongName()} on {string.Join(", ", mode.Select(NameOf))}"));
        return call.Kind != CallKind.Release ? $"{when}: {(locks.Length == 0 ? "no lock" : locks)}."
            : call.Locks.IsEmpty ? $"{when}: release what the protocol allows."
            : $"{when}: keep {locks}, and release what else the protocol allows.";
    }
}
