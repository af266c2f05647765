namespace LockPoint.Schemes;

/// <summary>What the engines share among one manager's transactions.</summary>
internal sealed class SchemeState;
