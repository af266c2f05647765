using LanguageExt;

namespace LockPoint.Benchmarks;

/// <summary>
/// One Ref for each row. LanguageExt keeps every Ref alive in one map for the whole process, so a scenario takes over
/// the last one's, or each would run slower than the one before. Only one table of a row type can be in use at a time.
/// </summary>
internal static class RefTable<TRow>
{
    private static Ref<TRow>[] table = [];

    public static Ref<TRow>[] Of(TRow[] rows)
    {
        if (table.Length != rows.Length)
        {
            return table = Array.ConvertAll(rows, row => Prelude.Ref(row));
        }

        foreach (var (cell, row) in table.Zip(rows, (cell, row) => (cell, row)))
        {
            Prelude.atomic(() => { cell.Value = row; });
        }

        return table;
    }
}
