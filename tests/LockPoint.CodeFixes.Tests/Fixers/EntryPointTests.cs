namespace LockPoint.CodeFixes.Tests.Fixers;

public sealed class EntryPointTests() : FixerTests<EntryPointFixer>("Declare the entry point")
{
    [Fact]
    public Task AttributesMoveToTheDeclarationAndTheBodyIsHidden() => File(
        """
          using Microsoft.AspNetCore.Authorization;
          using Microsoft.AspNetCore.Mvc;
          public partial class Stock(Counter units) : ControllerBase
          {
        +     [HttpPost("add"), Authorize]
        +     public partial Task<int> Add([FromQuery] int n = 1);
        +
              /// <summary>Adds.</summary>
        -     [HttpPost("add")]
        -     [Authorize, Transaction]
        -     public async Task<int> {|LP0006:Add|}(Transaction tx, [FromQuery] int n = 1) => units.Value += n;
        +     [Transaction]
        +     private async Task<int> Add(Transaction tx, int n = 1) => units.Value += n;

        +     public partial int Count();
        +
        -     [Transaction] public int {|LP0007:Count|}(Transaction tx) => units.Value;
        +     [Transaction] private int Count(Transaction tx) => units.Value;
          }
        """);

    [Fact]
    public Task AnEntryPointThatIsDeclaredGetsWhatWasLeftBehind() => File(
        """
          using Microsoft.AspNetCore.Authorization;
          using Microsoft.AspNetCore.Mvc;
          public partial class Stock(Counter units) : ControllerBase
          {
        +     [Authorize]
              [HttpPost] public partial int Add(int n);
        -     [Authorize, Transaction] public int {|LP0006:Add|}(Transaction tx, int n) => units.Value += n;
        +     [Transaction] private int Add(Transaction tx, int n) => units.Value += n;
          }
        """);

    [Fact]
    public Task AnEntryPointThatHidAMethodOverridesIt() => File(
        """
          public class Job { public virtual void Execute() { } }
          public partial class Counting(Counter runs) : Job
          {
        +     public override partial void Execute();
        +
              [Transaction]
        -     public void {|LP0007:Execute|}(Transaction tx) => runs.Value++;
        +     private void Execute(Transaction tx) => runs.Value++;
          }
        """);
}
