using System.Globalization;
using LockPoint.Exploration;

switch (args)
{
    case ["explore", var schedules]:
        var failed = Scenarios.All.Count(scenario => Explorer.FindsBug(scenario, uint.Parse(schedules, CultureInfo.InvariantCulture), TimeSpan.FromMinutes(1)));
        Console.WriteLine($"{Scenarios.All.Length - failed} passed, {failed} failed");
        return failed == 0 ? 0 : 1;
    case ["plant", var fault, var assembly]:
        Plants.Plant(fault, assembly);
        return 0;
    case ["faults"]:
        Console.WriteLine(string.Join(' ', Plants.Faults.Keys));
        return 0;
    case ["find", var fault]:
        var found = Explorer.FindsBug(Plants.Faults[fault].Scenario, schedules: 2000, hangsAfter: TimeSpan.FromSeconds(4));
        Console.WriteLine($"The planted {fault} was {(found ? "found, as it should be" : "NOT found")}.");
        return found ? 0 : 1;
    default:
        Console.Error.WriteLine("Use run.sh, which first rewrites the assemblies for Coyote.");
        return 2;
}
