using static LockPoint.LockMode;

namespace LockPoint.History;

/// <summary>The judge's own mode table. It is kept apart from the runtime's so that a fault there cannot hide itself.</summary>
internal static class ModeRules
{
    /// <summary>Every mode comes after all the modes that it includes.</summary>
    public static readonly LockMode[] All = [IntentionShared, IntentionExclusive, Shared, Update, SharedIntentionExclusive, Exclusive];

    public static bool Compatible(LockMode one, LockMode other) => one switch
    {
        IntentionShared => other is not Exclusive,
        IntentionExclusive => other is IntentionShared or IntentionExclusive,
        Shared => other is IntentionShared or Shared or Update,
        Update => other is IntentionShared or Shared,
        SharedIntentionExclusive => other is IntentionShared,
        _ => false,
    };

    public static bool Includes(LockMode held, LockMode wanted) => held == wanted || held switch
    {
        IntentionExclusive or Shared => wanted is IntentionShared,
        Update => wanted is IntentionShared or Shared,
        SharedIntentionExclusive => wanted is not Exclusive,
        Exclusive => true,
        _ => false,
    };

    public static LockMode Join(LockMode one, LockMode other) => All.First(mode => Includes(mode, one) && Includes(mode, other));

    public static LockMode NeededOnParent(LockMode mode) => mode is IntentionShared or Shared ? IntentionShared : IntentionExclusive;

    public static string Abbreviate(LockMode mode) => mode switch
    {
        IntentionShared => "IS",
        IntentionExclusive => "IX",
        Shared => "S",
        Update => "U",
        SharedIntentionExclusive => "SIX",
        Exclusive => "X",
        _ => "?",
    };
}
