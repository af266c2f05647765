using System.Collections;
using System.Reflection;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace LockPoint.EntityFrameworkCore;

/// <summary>
/// The mapped members of an entity's own object, with the contents of its collections and its complex values. It goes by
/// reflection, as the model's accessors, and even IsCollection, have other signatures in later versions.
/// </summary>
internal sealed class ObjectSnapshot
{
    private readonly List<Action> steps = [];
    private readonly int firstLink;

    public ObjectSnapshot(object entity, IEntityType type)
    {
        KeepContents(entity as IDictionary);
        KeepMembers(entity, type);
        firstLink = steps.Count;
        foreach (var navigation in type.GetNavigations().Concat<INavigationBase>(type.GetSkipNavigations()))
        {
            var target = Keep(entity, navigation);
            KeepContents(navigation.TargetEntityType.ClrType.IsInstanceOfType(target) ? null : target);
        }
    }

    public void Restore() => steps.ForEach(step => step());

    public void RestoreLinks() => steps.Skip(firstLink).ToList().ForEach(step => step());

    private void KeepMembers(object owner, ITypeBase type)
    {
        foreach (var property in type.GetProperties())
        {
            KeepContents(Keep(owner, property, property.GetValueComparer()));
        }

        foreach (var complex in type.GetComplexProperties())
        {
            var value = Keep(owner, complex);
            var isSingle = complex.ComplexType.ClrType.IsInstanceOfType(value);
            KeepContents(isSingle ? null : value);
            foreach (var part in isSingle ? [value!] : (value as IEnumerable)?.OfType<object>() ?? [])
            {
                KeepMembers(part, complex.ComplexType);
            }
        }
    }

    /// <summary>A value that is changed in place is replaced by the copy that its comparer made.</summary>
    private object? Keep(object owner, IPropertyBase member, ValueComparer? comparer = null)
    {
        (Func<object, object?> Get, Action<object, object?> Set)? access = (member.FieldInfo, member.PropertyInfo) switch
        {
            ({ } field, _) => (field.GetValue, field.SetValue),
            (_, { CanRead: true, CanWrite: true } property) when !member.IsIndexerProperty() =>
                (property.GetValue, property.SetValue),
            _ => null,
        };
        if (access is not var (get, set))
        {
            return null;
        }

        var value = get(owner);
        var copy = value is null or ValueType or string || comparer is null ? value : comparer.Snapshot(value);
        steps.Add(() =>
            set(owner, ReferenceEquals(copy, value) || comparer!.Equals(copy, value) ? value : comparer.Snapshot(copy)));
        return value;
    }

    private void KeepContents(object? value)
    {
        if (value is Array { Rank: 1 } array)
        {
            var copy = (Array)array.Clone();
            steps.Add(() => copy.CopyTo(array, 0));
        }
        else if (value is IEnumerable all and not (string or ValueType)
            && value.GetType().GetInterfaces().FirstOrDefault(IsCollection) is { } collection)
        {
            var items = all.Cast<object?>().ToList();
            steps.Add(() =>
            {
                if (!all.Cast<object?>().SequenceEqual(items, EqualityComparer<object?>.Create(AreSame)))
                {
                    Call(collection, value, nameof(ICollection<>.Clear));
                    items.ForEach(item => Call(collection, value, nameof(ICollection<>.Add), item));
                }
            });
        }
    }

    private static bool IsCollection(Type type) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ICollection<>);

    private static bool AreSame(object? left, object? right) =>
        left is ValueType or string ? left.Equals(right) : ReferenceEquals(left, right);

    private static void Call(Type collection, object target, string method, params object?[] arguments) =>
        collection.GetMethod(method)!.Invoke(target, BindingFlags.DoNotWrapExceptions, null, arguments, null);
}
