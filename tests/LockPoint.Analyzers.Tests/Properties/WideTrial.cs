using System.Globalization;
using Microsoft.CodeAnalysis;
using Run = (string Outcome, string? Violation, int Attempts);

namespace LockPoint.Analyzers.Tests.Properties;

/// <summary>What the analyzer said of a method, and what its runs showed.</summary>
internal sealed class WideTrial(WideMethod method, IEnumerable<Diagnostic> verdicts)
{
    public WideMethod Method => method;

    public string? Error { get; } = Describe(verdicts.FirstOrDefault(verdict => verdict.Severity == DiagnosticSeverity.Error));

    public string? Doubt { get; } = Describe(verdicts.FirstOrDefault(verdict => verdict.Id == "LP9001"));

    public bool IsAccepted => Error is null && Doubt is null;

    /// <summary>The first rule that the entry point broke.</summary>
    public string? Violation { get; private set; }

    /// <summary>The first input on which the entry point and the body as written disagreed.</summary>
    public string? Difference { get; private set; }

    public bool WasRetried { get; private set; }

    public bool WasCompared { get; private set; }

    public void Add(int input, Run woven, Run plain)
    {
        Violation ??= woven.Violation is null ? null : $"{woven.Violation} on input {input}";
        WasRetried |= woven.Attempts > 1;

        // A broken rule leaves no result, and a retry promises nothing of plain state.
        if (Error is null && woven.Violation is null && plain.Violation is null && !(woven.Attempts > 1 && method.MayChangeArguments))
        {
            WasCompared = true;
            Difference ??= woven.Outcome == plain.Outcome ? null : $"input {input}: woven {woven.Outcome}, plain {plain.Outcome}";
        }
    }

    private static string? Describe(Diagnostic? verdict) =>
        verdict is null ? null : $"{verdict.Id} {verdict.GetMessage(CultureInfo.InvariantCulture)}";
}
