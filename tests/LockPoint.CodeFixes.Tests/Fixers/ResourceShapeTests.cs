namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class ResourceShapeTests() : FixerTests<ResourceShapeFixer>("Make it a guarded partial property")
{
    [Fact]
    public Task TurnsFieldsAndAutoProperties() => File(
        """
          [Resource]
          partial class Door
          {
              /// <summary>Times opened.</summary>
        -     [Guarded] public volatile int {|LP0002:Count|}; // never reset
        -     [Guarded] public bool {|LP0002:IsOpen|} { get; private set; }
        +     [Guarded] public partial int Count { get; set; } // never reset
        +     [Guarded] public partial bool IsOpen { get; private set; }
          }
        """);

    [Fact]
    public Task KeepsAnInitializer() => File(
        """
        - [Resource] partial class Door { [Guarded] public int {|LP0002:Width|} = 80; }
        + [Resource] partial class Door { [Guarded] public partial int Width { get; set; } = 80; }
        """);

    [Fact]
    public Task IsNotOfferedForAFieldPassedByReference() => File(
        """
          [Resource] partial class Door { [Guarded] int {|LP0002:count|}; ref int Count() => ref count; }
        """);

    [Fact]
    public Task AParentThatChangesBecomesAGuardedLink() => File(
        """
          [Resource] partial class Room;
        - [Resource] partial class Guest { [Parent] public Room? {|LP0002:Room|} { get; set; } }
        - [Resource] partial class Key { [Parent] Room? {|LP0002:room|}; }
        - [Resource] partial class Bed { [Guarded, Parent] public partial Room? {|LP0002:Room|} { get; set; } }
        + [Resource] partial class Guest { [Guarded] public partial Room? Room { get; set; } }
        + [Resource] partial class Key { [Guarded] partial Room? room { get; set; } }
        + [Resource] partial class Bed { [Guarded] public partial Room? Room { get; set; } }
        """,
        fix: "Make it a guarded link instead of a parent");

    [Fact]
    public Task MakesAResourcePartial() => File(
        """
        - [Resource] sealed class {|LP0002:Door|};
        + [Resource] sealed partial class Door;
        """,
        fix: "Make the type partial");
}
