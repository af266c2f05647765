namespace LockPoint.Transactions;

/// <summary>Tells the results that stand for work which is still going on.</summary>
internal static class Results<T>
{
    public static readonly bool AreTasks = typeof(T).IsAssignableTo(typeof(Task)) || IsValueTask(typeof(T));

    /// <summary>A task that has failed counts too: its exception should have rolled the attempt back.</summary>
    public static bool IsUnfinished(T result) => result switch
    {
        Task task => !task.IsCompletedSuccessfully,
        ValueTask task => !task.IsCompletedSuccessfully,
        _ => typeof(T).IsValueType ? AreTasks : result is ValueType boxed && IsValueTask(boxed.GetType()),
    };

    private static bool IsValueTask(Type type) =>
        type == typeof(ValueTask) || (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ValueTask<>));
}
