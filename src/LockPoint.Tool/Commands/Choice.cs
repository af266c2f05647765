using System.CommandLine;
using LockPoint.History;

namespace LockPoint.Tool;

/// <summary>An option that names one of some values, in any letter case and with any hyphens. The first is the default.</summary>
internal sealed class Choice<T> : Option<T>
    where T : struct, Enum
{
    public Choice(string name, string noun, string description, T[] values, bool lowerCase = false)
        : base(name)
    {
        string[] names = [.. values.Select(value => lowerCase ? value.ToString().ToLowerInvariant() : value.ToString())];
        bool isShort = names.Sum(known => known.Length) < 30;
        HelpName = isShort ? string.Join('|', names) : noun.Split(' ')[^1];
        Description = isShort ? description : $"{description} One of {string.Join(", ", names)}.";
        DefaultValueFactory = _ => values[0];
        CustomParser = result =>
        {
            string typed = result.Tokens[0].Value;
            int found = Array.FindIndex(names, known => known.Equals(string.Concat(typed.Where(c => c is not ('-' or '_' or ' '))), StringComparison.OrdinalIgnoreCase));
            if (found < 0)
            {
                result.AddError($"'{Printable.Text(typed)}' is no {noun}. Use {string.Join(", ", names)}.");
            }

            return values[Math.Max(found, 0)];
        };
    }
}
