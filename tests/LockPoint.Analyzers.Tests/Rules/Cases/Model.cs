global using static LockPoint.LockMode;

[Resource]
public partial class Cell
{
    public bool IsHot { get; init; }
    [Guarded] public partial int N { get; set; }
}

[Resource] public partial class Shop;

[Resource]
public partial class Shelf(Shop shop)
{
    [Parent] public Shop Shop { get; } = shop;
    [Guarded] public partial int Load { get; set; }
}

[Resource]
public partial class Box(Shelf shelf)
{
    [Parent] public Shelf Shelf { get; } = shelf;
    [Guarded] public partial int N { get; set; }
}

[Resource]
public partial class Dir(Dir? up)
{
    [Parent] public Dir? Up { get; } = up;
    [Guarded] public partial int N { get; set; }
}

[Resource(Scheme.Tree)]
public partial class Twig
{
    public int Key { get; init; }
    [Guarded] public partial int N { get; set; }
    [Guarded, Child] public partial Twig? L { get; set; }
    [Guarded, Child] public partial Twig? R { get; set; }
}

[Resource(Scheme.Tree)]
public partial class Rung(Rung? up)
{
    [Parent] public Rung? Up { get; } = up;
    [Guarded] public partial int N { get; set; }
}

[Resource] public partial class Printer;
