using LockPoint.CodeFixes.Reading;

namespace LockPoint.CodeFixes.Applying;

/// <summary>One entry of the editor's menu.</summary>
/// <param name="Title">Its text.</param>
/// <param name="Propose">The edits to try, best first. The first that mends the problem is offered.</param>
/// <param name="MayRevealErrors">Whether it lets the analyzer judge code that it had to skip.</param>
/// <param name="EditsDeclaration">Whether its problem is the declaration that the diagnostic points to, and not the diagnostic's own place.</param>
internal sealed record Remedy(string Title, Func<Problem, IEnumerable<TextChange[]>> Propose,
    bool MayRevealErrors = false, bool EditsDeclaration = false);
