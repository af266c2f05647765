namespace LockPoint.Analyzers.Model;

/// <summary>How the elements of a view or a copy relate to those of its source. Plans and proofs both go by this.</summary>
internal enum ViewShape
{
    /// <summary>The same elements at the same indexes.</summary>
    Same,

    /// <summary>The same elements at other indexes.</summary>
    Reordered,

    /// <summary>Each of them once.</summary>
    Distinct,

    /// <summary>Some of them.</summary>
    Filtered,

    /// <summary>Other values, or more.</summary>
    Projected,
}

internal static class ViewShapes
{
    public static bool KeepsIndexes(this ViewShape shape) => shape == ViewShape.Same;

    /// <summary>Whether each of the source's elements is in the view.</summary>
    public static bool KeepsAll(this ViewShape shape) => shape <= ViewShape.Distinct;

    /// <summary>Whether each of the view's elements is in the source.</summary>
    public static bool AddsNothing(this ViewShape shape) => shape <= ViewShape.Filtered;

    /// <summary>The shape of a view of a view.</summary>
    public static ViewShape Then(this ViewShape first, ViewShape second) => first > second ? first : second;
}
