namespace LockPoint.Resources;

/// <summary>The nodes that one attempt keeps in their tables, until its locks are gone.</summary>
internal sealed class Pins
{
    private const int KeptCapacity = 1024;

    private readonly List<Slot> slots = [];

    public int Count => slots.Count;

    public PinnedNode this[int index] => slots[index].Node;

    public void Add(PinnedNode node) => slots.Add(new(node));

    public void ReleaseAll(int owner)
    {
        for (var i = slots.Count - 1; i >= 0; i--)
        {
            slots[i].Node.Unpin(owner);
        }

        slots.Clear();
        if (slots.Capacity > KeptCapacity)
        {
            slots.Capacity = 0;
        }
    }

    /// <summary>Storing into an array of structs needs no test of the element's type.</summary>
    private readonly record struct Slot(PinnedNode Node);
}
